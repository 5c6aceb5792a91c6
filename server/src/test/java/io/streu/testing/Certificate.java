package io.streu.testing;

import java.nio.file.Path;
import java.util.stream.Stream;

/** The PEM files of a self-signed certificate. */
public record Certificate(String file, String keyFile) {
    public static Certificate make(Path folder, String name) {
        return make(folder, name, "localhost");
    }

    public static Certificate make(Path folder, String name, String host) {
        Certificate made = new Certificate(folder.resolve(name) + ".crt", folder.resolve(name) + ".key");
        String request =
                "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -addext subjectAltName=DNS:"
                        + host;
        Program.run(Stream.concat(
                        Stream.of(request.split(" ", -1)),
                        Stream.of("-subj", "/CN=" + name, "-out", made.file, "-keyout", made.keyFile))
                .toArray());
        return made;
    }
}
