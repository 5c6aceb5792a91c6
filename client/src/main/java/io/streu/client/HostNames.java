package io.streu.client;

import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import javax.naming.InvalidNameException;
import javax.naming.ldap.LdapName;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/** Checks a certificate against a host name with an underscore. Compose makes such names, and the JDK's own check refuses them all. */
final class HostNames {
    private static final int DNS_NAME = 2;

    private HostNames() {}

    static boolean isRefusedByTheJdk(String host) {
        return host.contains("_");
    }

    /** The handshake has checked the chain. A star in the certificate stands for the host's first label. */
    static void verify(String host, SSLSession session) throws SSLPeerUnverifiedException {
        String name = host.replaceFirst("\\.$", "");
        String wildcard = name.replaceFirst("^[^.]+(?=\\.[^.]+\\.)", "*");
        if (namesIn((X509Certificate) session.getPeerCertificates()[0]).stream()
                .noneMatch(each -> each.equalsIgnoreCase(name) || each.equalsIgnoreCase(wildcard))) {
            throw new SSLPeerUnverifiedException("the server's certificate is not for " + host);
        }
    }

    /** As in the JDK, the common name counts only if there is no DNS name. */
    private static List<String> namesIn(X509Certificate certificate) throws SSLPeerUnverifiedException {
        try {
            List<String> names = Stream.ofNullable(certificate.getSubjectAlternativeNames())
                    .flatMap(Collection::stream)
                    .filter(name -> name.get(0).equals(DNS_NAME))
                    .map(name -> String.valueOf(name.get(1)))
                    .toList();
            return !names.isEmpty()
                    ? names
                    : new LdapName(certificate.getSubjectX500Principal().getName())
                            .getRdns().stream()
                                    .filter(part -> part.getType().equals("CN"))
                                    .map(part -> String.valueOf(part.getValue()))
                                    .toList();
        } catch (CertificateParsingException | InvalidNameException e) {
            throw new SSLPeerUnverifiedException(
                    "the names in the server's certificate cannot be read: " + e.getMessage());
        }
    }
}
