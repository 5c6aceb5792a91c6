package io.streu.cluster.transport;

import java.io.IOException;
import java.net.Socket;
import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLSocket;

/**
 * Mutual TLS between nodes. Either side must have a certificate from the cluster's authority.
 *
 * @param names the names of which that certificate must have one; empty if any certificate will do
 */
public record PeerTls(SSLContext context, List<String> protocols, List<String> ciphers, List<String> names) {
    private static final int DNS_NAME = 2;

    /** Completes the handshake, and so may block. */
    SSLSocket secure(Socket plain, boolean isClient) throws IOException {
        SSLSocket socket = (SSLSocket) context.getSocketFactory().createSocket(plain, null, plain.getPort(), true);
        socket.setUseClientMode(isClient);
        socket.setNeedClientAuth(true);
        socket.setEnabledProtocols(protocols.toArray(String[]::new));
        socket.setEnabledCipherSuites(ciphers.toArray(String[]::new));
        socket.startHandshake();
        return socket;
    }

    void requireName(SSLSocket socket) throws IOException {
        if (!names.isEmpty()) {
            List<String> theirs = namesOf((X509Certificate) socket.getSession().getPeerCertificates()[0]);
            if (theirs.stream().noneMatch(name -> names.stream().anyMatch(wanted -> matches(wanted, name)))) {
                throw new Handshake.RefusedException("one node's certificate is for " + theirs
                        + ", and the other's tls-cluster-names admits only " + names);
            }
        }
    }

    /** A star in the wanted name matches any first label. A star in the certificate's name is an ordinary character. */
    static boolean matches(String wanted, String name) {
        int dot = name.indexOf('.');
        return wanted.equalsIgnoreCase(name) || (dot > 0 && wanted.equalsIgnoreCase("*" + name.substring(dot)));
    }

    private static List<String> namesOf(X509Certificate certificate) throws SSLHandshakeException {
        try {
            return Stream.ofNullable(certificate.getSubjectAlternativeNames())
                    .flatMap(Collection::stream)
                    .filter(name -> name.getFirst().equals(DNS_NAME))
                    .map(name -> String.valueOf(name.get(1)))
                    .toList();
        } catch (CertificateParsingException e) {
            throw new SSLHandshakeException("the names in its certificate cannot be read", e);
        }
    }
}
