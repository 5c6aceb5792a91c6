package io.streu.net;

import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.CipherSuiteConverter;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import io.streu.cluster.transport.PeerTls;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's side of TLS, from PEM files. */
public final class Tls {
    private static final Logger LOG = LoggerFactory.getLogger(Tls.class);

    /**
     * An empty text or list leaves a setting to the JDK.
     *
     * @param authorities files of the certificates that may sign a client's
     * @param clients yes, no or optional: whether a client must show a certificate
     * @param ciphers for TLS 1.2, by OpenSSL's names or the standard ones
     * @param suites for TLS 1.3
     */
    public record Settings(
            Path certificate,
            Path key,
            String keyPassword,
            List<Path> authorities,
            String clients,
            List<String> protocols,
            List<String> ciphers,
            List<String> suites) {
        /** Leaves out the password, which a record would otherwise print. */
        @Override
        public String toString() {
            return "TLS with " + certificate;
        }
    }

    private final SslContext context;

    /** Refuses settings that cannot work, with the reason. */
    public Tls(Settings settings) {
        try {

            List<X509Certificate> chain = Pem.certificates(settings.certificate());
            SslContextBuilder builder = SslContextBuilder.forServer(
                            Pem.key(settings.key(), settings.keyPassword(), chain.getFirst()), chain)
                    .sslProvider(SslProvider.JDK)
                    .protocols(settings.protocols().isEmpty() ? null : settings.protocols())
                    .ciphers(cipherSuites(settings));
            if (!settings.clients().equals("no")) {
                builder.clientAuth(settings.clients().equals("yes") ? ClientAuth.REQUIRE : ClientAuth.OPTIONAL);
                builder.trustManager(authorities(settings));
            }
            context = builder.build();
        } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
            throw new IllegalArgumentException("cannot set up TLS: " + e.getMessage(), e);
        }
    }

    /** Sets up TLS between nodes. Each end shows the certificate, and trusts only the authorities. */
    public static PeerTls mutual(Settings settings, List<String> names) {
        if (settings.authorities().isEmpty()) {
            throw new IllegalArgumentException("tls-cluster needs tls-ca-cert-file or tls-ca-cert-dir");
        }
        Settings checking = new Settings(
                settings.certificate(),
                settings.key(),
                settings.keyPassword(),
                settings.authorities(),
                "yes",
                settings.protocols(),
                settings.ciphers(),
                settings.suites());
        JdkSslContext context = (JdkSslContext) new Tls(checking).context;
        // The protocols and ciphers are set on each engine, and are no part of the JDK's context.
        SSLEngine engine = context.newEngine(ByteBufAllocator.DEFAULT);
        return new PeerTls(
                context.context(),
                List.of(engine.getEnabledProtocols()),
                List.of(engine.getEnabledCipherSuites()),
                names);
    }

    /**
     * Sets up TLS for the shell. Without an authority it trusts the JDK's authorities. The key may be in the
     * certificate's file.
     */
    public static SSLContext forClient(@Nullable Path authority, @Nullable Path certificate, @Nullable Path key)
            throws IOException {
        try {
            SslContextBuilder builder = SslContextBuilder.forClient().sslProvider(SslProvider.JDK);
            if (authority != null) {
                builder.trustManager(Pem.certificates(authority));
            }
            if (certificate != null) {
                List<X509Certificate> chain = Pem.certificates(certificate);
                builder.keyManager(Pem.key(Objects.requireNonNullElse(key, certificate), "", chain.getFirst()), chain);
            } else if (key != null) {
                throw new IOException("a key needs its certificate");
            }
            return ((JdkSslContext) builder.build()).context();
        } catch (GeneralSecurityException e) {
            throw new IOException("cannot set up TLS: " + e.getMessage(), e);
        }
    }

    SslHandler newHandler(ByteBufAllocator allocator) {
        return context.newHandler(allocator);
    }

    private static List<X509Certificate> authorities(Settings settings) throws IOException, GeneralSecurityException {
        List<X509Certificate> trusted = new ArrayList<>();
        for (Path file : settings.authorities()) {
            trusted.addAll(Pem.certificates(file));
        }
        return trusted;
    }

    /** Each of the two lists replaces the JDK's choice for its own versions of TLS. */
    private static List<String> cipherSuites(Settings settings) throws GeneralSecurityException {
        List<String> usual =
                List.of(SSLContext.getDefault().getDefaultSSLParameters().getCipherSuites());
        List<String> chosen = new ArrayList<>();
        chosen.addAll(choose(
                "tls-ciphersuites",
                settings.suites(),
                usual.stream().filter(name -> !name.contains("_WITH_")).toList()));
        chosen.addAll(choose(
                "tls-ciphers",
                settings.ciphers(),
                usual.stream().filter(name -> name.contains("_WITH_")).toList()));
        return chosen;
    }

    /** As in OpenSSL, a name that is not known is passed over, and one after ! or - is left out. */
    private static List<String> choose(String option, List<String> wanted, List<String> offered) {
        Set<String> chosen = new LinkedHashSet<>();
        Set<String> excluded = new HashSet<>();
        List<String> unknown = new ArrayList<>();
        for (String word : wanted) {
            String name = word.replaceFirst("^[!+-]", "");
            String standard = offered.contains(name) ? name : CipherSuiteConverter.toJava(name, "TLS");
            if (standard == null || !offered.contains(standard)) {
                unknown.add(word);
            } else {
                (word.matches("[!-].*") ? excluded : chosen).add(standard);
            }
        }
        chosen.removeAll(excluded);
        if (chosen.isEmpty() && !wanted.isEmpty()) {
            throw new IllegalArgumentException(option + " names no cipher that this Java offers: " + wanted);
        }
        if (!unknown.isEmpty()) {
            LOG.warn("These names in {} have no effect, because this Java has no such cipher: {}", option, unknown);
        }
        return wanted.isEmpty() ? offered : List.copyOf(chosen);
    }
}
