package io.apachemod.support.internal.tls;

import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

import org.jspecify.annotations.Nullable;

import org.springframework.util.ObjectUtils;
import org.springframework.util.StringUtils;

import io.apachemod.request.Request;

/** The {@code SSL_} variables. One that has no value is {@code null}. */
public final class TlsVariables {

	private static final Pattern OF_CERTIFICATE = Pattern.compile("SSL_(CLIENT|SERVER)_(?:CERT_CHAIN_(\\d{1,3})|(.+))");

	private static final Pattern KEY_SIZE = Pattern.compile("_(?:AES|CAMELLIA|ARIA)_(\\d+)_");

	private static final Map<String, Function<SSLSession, @Nullable String>> OF_SESSION = new LinkedHashMap<>();

	static {
		OF_SESSION.put("SSL_PROTOCOL", SSLSession::getProtocol);
		OF_SESSION.put("SSL_CIPHER", (session) -> openSslName(session.getCipherSuite()));
		OF_SESSION.put("SSL_CIPHER_USEKEYSIZE", TlsVariables::keySize);
		OF_SESSION.put("SSL_CIPHER_ALGKEYSIZE", TlsVariables::keySize);
		OF_SESSION.put("SSL_CIPHER_EXPORT", (session) -> String.valueOf(session.getCipherSuite().contains("EXPORT")));
		// Java has never compressed records
		OF_SESSION.put("SSL_COMPRESS_METHOD", (session) -> "NULL");
		OF_SESSION.put("SSL_SESSION_ID", TlsVariables::id);
		OF_SESSION.put("SSL_TLS_SNI", TlsVariables::serverName);
		// A handshake with a certificate that is not trusted fails
		OF_SESSION.put("SSL_CLIENT_VERIFY", (session) -> clientChain(session).isEmpty() ? "NONE" : "SUCCESS");
	}

	private TlsVariables() {
	}

	public static boolean isOne(String name) {
		return StringUtils.startsWithIgnoreCase(name, "SSL_");
	}

	/** Any name is taken, as in httpd. */
	public static Function<Request, @Nullable String> named(String name) {
		Function<SSLSession, @Nullable String> value = ofSession(name.toUpperCase(Locale.ROOT));
		return (request) -> {
			SSLSession session = request.connection().tlsSession();
			return (session != null) ? value.apply(session) : null;
		};
	}

	private static Function<SSLSession, @Nullable String> ofSession(String name) {
		Function<SSLSession, @Nullable String> known = OF_SESSION.get(name);
		Matcher parts = OF_CERTIFICATE.matcher(name);
		if (known != null || !parts.matches()) {
			return (known != null) ? known : (session) -> null;
		}
		boolean client = parts.group(1).equals("CLIENT");
		int index = (parts.group(2) != null) ? Integer.parseInt(parts.group(2)) + 1 : 0;
		String field = (index > 0) ? "CERT" : parts.group(3);
		return (session) -> {
			List<X509Certificate> chain = client ? clientChain(session) : x509(session.getLocalCertificates());
			return (index < chain.size()) ? CertificateFields.of(chain.get(index), field) : null;
		};
	}

	/** Goes through those that {@code StdEnvVars} stands for. */
	public static void forEachStandard(SSLSession session, BiConsumer<String, String> action) {
		OF_SESSION.forEach((name, variable) -> {
			String value = variable.apply(session);
			if (value != null) {
				action.accept(name, value);
			}
		});
		Map.of("SSL_CLIENT_", clientChain(session), "SSL_SERVER_", x509(session.getLocalCertificates()))
			.forEach((prefix, chain) -> chain.stream()
				.limit(1)
				.flatMap((certificate) -> CertificateFields.standard(certificate).entrySet().stream())
				.forEach((field) -> action.accept(prefix + field.getKey(), field.getValue())));
	}

	/** Goes through those that {@code ExportCertData} stands for. */
	public static void forEachCertificate(SSLSession session, BiConsumer<String, String> action) {
		x509(session.getLocalCertificates()).stream()
			.limit(1)
			.forEach((own) -> action.accept("SSL_SERVER_CERT", CertificateFields.pem(own)));
		List<X509Certificate> chain = clientChain(session);
		for (int i = 0; i < chain.size(); i++) {
			action.accept("SSL_CLIENT_CERT" + ((i > 0) ? "_CHAIN_" + (i - 1) : ""),
					CertificateFields.pem(chain.get(i)));
		}
	}

	/** Returns the client's certificate and those that it sent with it. */
	public static List<X509Certificate> clientChain(@Nullable SSLSession session) {
		try {
			return (session != null) ? x509(session.getPeerCertificates()) : List.of();
		}
		catch (SSLPeerUnverifiedException none) {
			return List.of();
		}
	}

	private static List<X509Certificate> x509(Certificate @Nullable [] chain) {
		return (chain == null) ? List.of()
				: Stream.of(chain).filter(X509Certificate.class::isInstance).map(X509Certificate.class::cast).toList();
	}

	/** Before TLS 1.3, OpenSSL has names of its own, and rules are written with those. */
	static String openSslName(String suite) {
		return !suite.contains("_WITH_") ? suite
				: suite.replaceFirst("^(TLS|SSL)_(RSA_WITH_)?", "")
					.replace("_WITH_", "_")
					.replace("3DES_EDE_CBC", "DES_CBC3")
					.replace("_CBC_", "_")
					.replace("POLY1305_SHA256", "POLY1305")
					.replaceFirst("(AES|CAMELLIA|ARIA)_", "$1")
					.replace('_', '-');
	}

	private static @Nullable String keySize(SSLSession session) {
		Matcher size = KEY_SIZE.matcher(session.getCipherSuite());
		return size.find() ? size.group(1) : session.getCipherSuite().contains("CHACHA20") ? "256" : null;
	}

	private static @Nullable String id(SSLSession session) {
		byte[] id = session.getId();
		return ObjectUtils.isEmpty(id) ? null : HexFormat.of().formatHex(id);
	}

	private static @Nullable String serverName(SSLSession session) {
		return (session instanceof ExtendedSSLSession extended) ? extended.getRequestedServerNames()
			.stream()
			.filter(SNIHostName.class::isInstance)
			.map((name) -> ((SNIHostName) name).getAsciiName())
			.findFirst()
			.orElse(null) : null;
	}

}
