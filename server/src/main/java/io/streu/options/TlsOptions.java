package io.streu.options;

import static io.streu.options.Option.declare;

import io.streu.net.Tls;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The options for TLS. */
public final class TlsOptions {
    static final List<Option<?>> ALL = new ArrayList<>();

    public static final Option<Integer> PORT =
            declare(ALL, "tls-port", Format.integer(0, 65535), "0", "The port for TLS. 0 is none.");
    private static final Option<String> CERT_FILE = declare(
            ALL,
            "tls-cert-file",
            Format.text("PATH"),
            "",
            "The server's certificate and its chain, as PEM.",
            Option.Trait.LIVE);
    private static final Option<String> KEY_FILE =
            declare(ALL, "tls-key-file", Format.text("PATH"), "", "Its private key, as PEM.", Option.Trait.LIVE);
    private static final Option<String> KEY_FILE_PASS = declare(
            ALL,
            "tls-key-file-pass",
            Format.text("PASSWORD"),
            "",
            "The password of that key, if it has one.",
            Option.Trait.LIVE,
            Option.Trait.SECRET);
    private static final Option<String> CA_CERT_FILE = declare(
            ALL,
            "tls-ca-cert-file",
            Format.text("PATH"),
            "",
            "The authorities that sign clients' certificates, as PEM.",
            Option.Trait.LIVE);
    private static final Option<String> CA_CERT_DIR = declare(
            ALL,
            "tls-ca-cert-dir",
            Format.text("PATH"),
            "",
            "A folder of such files, named like a.pem, a.crt or 1a2b3c4d.0.",
            Option.Trait.LIVE);
    private static final Option<String> AUTH_CLIENTS = declare(
            ALL,
            "tls-auth-clients",
            Format.oneOf(List.of("no", "yes", "optional")),
            "yes",
            "Whether clients must show a certificate: yes, no or optional.",
            Option.Trait.LIVE);
    private static final Option<List<String>> PROTOCOLS = declare(
            ALL,
            "tls-protocols",
            protocols(),
            "",
            "TLSv1.2, TLSv1.3, or by default both. Older versions beside them are never used.",
            Option.Trait.LIVE,
            Option.Trait.WORDS);
    private static final Option<String> CIPHERS = declare(
            ALL,
            "tls-ciphers",
            Format.text("NAME:..."),
            "",
            "The ciphers for TLS 1.2. OpenSSL's names work, but not its groups such as HIGH.",
            Option.Trait.LIVE);
    private static final Option<String> CIPHERSUITES = declare(
            ALL, "tls-ciphersuites", Format.text("NAME:..."), "", "The ciphers for TLS 1.3.", Option.Trait.LIVE);

    private TlsOptions() {}

    /**
     * Reads the settings on behalf of an option, which errors name. Throws {@link IllegalArgumentException} if a file
     * is missing.
     */
    public static Tls.Settings settings(Configuration configuration, String user) {
        Format.require(!configuration.get(CERT_FILE).isEmpty(), user + " needs tls-cert-file");
        Format.require(!configuration.get(KEY_FILE).isEmpty(), user + " needs tls-key-file");
        List<Path> authorities = new ArrayList<>();
        if (!configuration.get(CA_CERT_FILE).isEmpty()) {
            authorities.add(readable(configuration, CA_CERT_FILE));
        }
        if (!configuration.get(CA_CERT_DIR).isEmpty()) {
            authoritiesIn(readable(configuration, CA_CERT_DIR)).forEach(authorities::add);
        }
        Path certificate = readable(configuration, CERT_FILE);
        Path key = readable(configuration, KEY_FILE);
        Format.require(
                !authorities.isEmpty() || configuration.get(AUTH_CLIENTS).equals("no"),
                "tls-ca-cert-file or tls-ca-cert-dir is needed to check clients, unless tls-auth-clients is no");
        return new Tls.Settings(
                certificate,
                key,
                configuration.get(KEY_FILE_PASS),
                authorities,
                configuration.get(AUTH_CLIENTS),
                configuration.get(PROTOCOLS),
                names(configuration.get(CIPHERS)),
                names(configuration.get(CIPHERSUITES)));
    }

    /** All paths that the settings are read from, whether they exist or not. */
    public static List<Path> files(Configuration configuration) {
        return Stream.of(CERT_FILE, KEY_FILE, CA_CERT_FILE, CA_CERT_DIR)
                .map(configuration::get)
                .filter(path -> !path.isEmpty())
                .map(path -> locate(configuration, path))
                .flatMap(path -> Files.isDirectory(path) ? authoritiesIn(path) : Stream.of(path))
                .toList();
    }

    private static Stream<Path> authoritiesIn(Path folder) {
        File[] files = folder.toFile().listFiles((same, name) -> name.matches(".*\\.(pem|crt|\\d+)"));
        return Stream.of(files == null ? new File[0] : files).map(File::toPath).sorted();
    }

    private static Path readable(Configuration configuration, Option<String> option) {
        Path path = locate(configuration, configuration.get(option));
        Format.require(Files.isReadable(path), "cannot read " + option.name() + " '" + configuration.get(option) + "'");
        return path;
    }

    /** Redis makes {@code dir} its working folder, so its files may name paths from there. */
    private static Path locate(Configuration configuration, String name) {
        Path path = Path.of(name);
        return Files.exists(path)
                ? path
                : configuration.get(SnapshotOptions.DIR).resolve(path);
    }

    private static List<String> names(String text) {
        return Format.words(text.replaceAll("[:,]", " "));
    }

    private static Format<List<String>> protocols() {
        Format<String> one = Format.oneOf(List.of("tlsv1.2", "tlsv1.3"));
        return new Format<>(
                "VERSION",
                text -> {
                    // Java has dropped the older versions, so they are passed over if another is left.
                    List<String> words = Format.words(text);
                    List<String> current = words.stream()
                            .filter(word -> !word.matches("(?i)TLSv1(\\.1)?"))
                            .toList();
                    return (current.isEmpty() ? words : current)
                            .stream()
                                    .map(one.parser())
                                    .map(name -> name.replace("tls", "TLS"))
                                    .toList();
                },
                names -> String.join(" ", names));
    }
}
