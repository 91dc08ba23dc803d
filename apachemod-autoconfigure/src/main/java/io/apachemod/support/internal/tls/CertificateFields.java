package io.apachemod.support.internal.tls;

import java.security.cert.CertificateEncodingException;
import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Base64;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.util.ConcurrentLruCache;
import org.springframework.util.LinkedCaseInsensitiveMap;

/** What follows {@code SSL_CLIENT_} and {@code SSL_SERVER_} in a variable's name. */
final class CertificateFields {

	private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("MMM ppd HH:mm:ss yyyy 'GMT'", Locale.US)
		.withZone(ZoneOffset.UTC);

	private static final Map<String, String> KEYS = Map.of("RSA", "rsaEncryption", "EC", "id-ecPublicKey");

	/** By their numbers in a certificate. */
	private static final Map<Integer, String> OTHER_NAMES = Map.of(1, "SAN_Email_", 2, "SAN_DNS_");

	/** Reading names takes time, and a connection's requests share their certificates. */
	private static final ConcurrentLruCache<X509Certificate, Map<String, String>> READ = new ConcurrentLruCache<>(256,
			CertificateFields::read);

	private CertificateFields() {
	}

	/**
	 * @param field in capitals
	 */
	static @Nullable String of(X509Certificate certificate, String field) {
		return switch (field) {
			case "CERT" -> pem(certificate);
			case "V_REMAIN" -> Long
				.toString(Math.max(0, Duration.between(Instant.now(), certificate.getNotAfter().toInstant()).toDays()));
			default -> standard(certificate).get(field.replaceFirst("^(._DN_[A-Z]+)_0$", "$1"));
		};
	}

	static Map<String, String> standard(X509Certificate certificate) {
		return READ.get(certificate);
	}

	private static Map<String, String> read(X509Certificate certificate) {
		Map<String, String> fields = new LinkedCaseInsensitiveMap<>(Locale.ROOT);
		String serial = certificate.getSerialNumber().toString(16).toUpperCase(Locale.ROOT);
		String key = certificate.getPublicKey().getAlgorithm();
		fields.put("M_VERSION", Integer.toString(certificate.getVersion()));
		fields.put("M_SERIAL", "0".repeat(serial.length() % 2) + serial);
		fields.put("V_START", TIME.format(certificate.getNotBefore().toInstant()));
		fields.put("V_END", TIME.format(certificate.getNotAfter().toInstant()));
		fields.put("A_KEY", KEYS.getOrDefault(key, key));
		fields.put("A_SIG",
				certificate.getSigAlgName()
					.replaceFirst("^SHA(\\d+)withRSA$", "sha$1WithRSAEncryption")
					.replaceFirst("^(SHA\\d+)withECDSA$", "ecdsa-with-$1"));
		new DistinguishedName(certificate.getSubjectX500Principal()).addTo(fields, "S_DN");
		new DistinguishedName(certificate.getIssuerX500Principal()).addTo(fields, "I_DN");
		OTHER_NAMES.forEach((type, prefix) -> {
			List<String> names = otherNames(certificate, type);
			for (int i = 0; i < names.size(); i++) {
				fields.put(prefix + i, names.get(i));
			}
		});
		return fields;
	}

	private static List<String> otherNames(X509Certificate certificate, Integer type) {
		try {
			Collection<List<?>> names = certificate.getSubjectAlternativeNames();
			return (names == null) ? List.of()
					: names.stream()
						.filter((name) -> type.equals(name.get(0)))
						.map((name) -> String.valueOf(name.get(1)))
						.toList();
		}
		catch (CertificateParsingException malformed) {
			return List.of();
		}
	}

	static String pem(X509Certificate certificate) {
		try {
			return "-----BEGIN CERTIFICATE-----\n"
					+ Base64.getMimeEncoder(64, new byte[] { '\n' }).encodeToString(certificate.getEncoded())
					+ "\n-----END CERTIFICATE-----\n";
		}
		catch (CertificateEncodingException ex) {
			throw new IllegalStateException(ex);
		}
	}

}
