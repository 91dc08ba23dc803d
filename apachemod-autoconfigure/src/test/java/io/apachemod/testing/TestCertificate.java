package io.apachemod.testing;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;

import static org.assertj.core.api.Assertions.assertThat;

/** A self-signed certificate for loopback, made on first use. */
public final class TestCertificate {

	public static final String PASSWORD = "test-only";

	public static final Path STORE = create();

	private TestCertificate() {
	}

	private static Path create() {
		try {
			Path store = Files.createTempDirectory(Files.createDirectories(Path.of("target")), "tls")
				.resolve("server.p12")
				.toAbsolutePath();
			Process keytool = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
					"-genkeypair", "-keyalg", "EC", "-dname", "CN=localhost", "-ext", "san=ip:127.0.0.1", "-keystore",
					store.toString(), "-storepass", PASSWORD)
				.redirectErrorStream(true)
				.start();
			String output = new String(keytool.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
			assertThat(keytool.waitFor()).as(output).isZero();
			return store;
		}
		catch (IOException | InterruptedException ex) {
			throw new IllegalStateException(ex);
		}
	}

	public static X509Certificate certificate() {
		try {
			return (X509Certificate) KeyStore.getInstance(STORE.toFile(), PASSWORD.toCharArray())
				.getCertificate("mykey");
		}
		catch (IOException | GeneralSecurityException ex) {
			throw new IllegalStateException(ex);
		}
	}

}
