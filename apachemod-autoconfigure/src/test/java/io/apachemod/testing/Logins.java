package io.apachemod.testing;

import java.nio.charset.StandardCharsets;
import java.util.function.UnaryOperator;

import org.springframework.http.HttpHeaders;
import org.springframework.security.crypto.bcrypt.BCrypt;
import org.springframework.util.DigestUtils;

/** Users, and their headers. */
public final class Logins {

	private Logins() {
	}

	public static String basic(String user, String password) {
		return "Authorization: Basic " + HttpHeaders.encodeBasicAuth(user, password, StandardCharsets.UTF_8);
	}

	public static String hash(String password) {
		return BCrypt.hashpw(password, BCrypt.gensalt(4));
	}

	public static String md5(String text) {
		return DigestUtils.md5DigestAsHex(text.getBytes(StandardCharsets.UTF_8));
	}

	/** Answers a Digest challenge for a GET. */
	public static String digest(Reply challenge, String user, String password, String uri, int count) {
		UnaryOperator<String> field = (name) -> challenge.header("WWW-Authenticate")
			.replaceFirst(".*" + name + "=\"([^\"]*)\".*", "$1");
		String response = md5("%s:%s:%08x:c:auth:%s".formatted(md5(user + ":" + field.apply("realm") + ":" + password),
				field.apply("nonce"), count, md5("GET:" + uri)));
		return "Authorization: Digest username=\"%s\", realm=\"%s\", nonce=\"%s\", uri=\"%s\", cnonce=\"c\", nc=%08x, qop=auth, response=\"%s\""
			.formatted(user, field.apply("realm"), field.apply("nonce"), uri, count, response);
	}

}
