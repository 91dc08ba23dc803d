package io.apachemod.mod.auth;

import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.apache.commons.codec.digest.DigestUtils;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Config;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Regex;
import io.apachemod.config.Setting;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Modules;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Digest authentication (RFC 7616) with MD5, which is what htdigest writes, and
 * {@code qop=auth}.
 */
final class DigestScheme implements Authentication.Scheme {

	static final Setting<List<String>> PROVIDERS = Setting.words("auth.digest-provider", "file")
		.directive("AuthDigestProvider")
		.override(OverrideClass.AUTH_CONFIG)
		.help("Who knows the hashes: file, dbd or DigestProvider beans. The first that knows the user decides.");

	static final Setting<List<String>> DOMAIN = Setting.words("auth.digest-domain")
		.directive("AuthDigestDomain")
		.override(OverrideClass.AUTH_CONFIG)
		.help("The URLs for which a client may send the same login.");

	static final Setting<Duration> NONCE_LIFETIME = Setting
		.duration("auth.digest-nonce-lifetime", Duration.ofMinutes(5))
		.directive("AuthDigestNonceLifetime")
		.override(OverrideClass.AUTH_CONFIG)
		.help("How long a nonce is good for; clients then take a new one by themselves.");

	/** A redirect or a subrequest checks the same header again, which is no replay. */
	private static final PoolKey<String> ACCEPTED = PoolKey.of("accepted Digest credentials");

	private static final Pattern PARAMETER = Pattern
		.compile("([\\w*-]++)\\s*+=\\s*+(?:\"((?:[^\"\\\\]++|\\\\.)*+)\"|([^\\s,\"]++))\\s*+(?:,[\\s,]*+|\\z)");

	private static final List<String> NEEDED = List.of("username", "realm", "nonce", "uri", "response", "qop", "nc",
			"cnonce");

	private final Function<Config, List<DigestProvider>> providers;

	private final DigestNonces nonces;

	DigestScheme(Modules modules, Clock clock) {
		this.providers = (config) -> config.get(PROVIDERS)
			.stream()
			.map((name) -> modules.provider(DigestProvider.class, name))
			.toList();
		this.nonces = new DigestNonces(clock);
	}

	@Override
	public Outcome authenticate(Request request, String realm, String credentials) {
		Map<String, String> sent = parameters(credentials);
		Function<String, String> field = (name) -> sent.getOrDefault(name, "");
		String user = Table.fromWire(field.apply("username"));
		if (NEEDED.stream().map(field).anyMatch(String::isEmpty) || !field.apply("qop").equalsIgnoreCase("auth")
				|| !field.apply("nc").matches("\\p{XDigit}{8}")
				|| !sent.getOrDefault("algorithm", "MD5").equalsIgnoreCase("MD5")
				|| !field.apply("realm").equals(Table.toWire(realm))
				|| user.chars().anyMatch(Character::isISOControl)) {
			return challenge(request, realm);
		}
		Request main = request.root();
		if (!Escapes.unescape(field.apply("uri").replaceFirst("(?i)^https?://[^/]*", ""))
			.equals(Escapes.unescape(main.unparsedUri()))) {
			return Outcome.status(400);
		}
		return Outcome.later(Authentication
			.askInTurn(request.config().derive(this.providers), (provider) -> provider.hash(request, user, realm), "")
			.map((hash) -> {
				UnaryOperator<String> proof = (method) -> md5(hash.toLowerCase(Locale.ROOT), field.apply("nonce"),
						field.apply("nc"), field.apply("cnonce"), field.apply("qop"), md5(method, field.apply("uri")));
				// Anyone could make the proof for a placeholder, such as that of a locked
				// account
				if (!hash.matches("\\p{XDigit}{32}")
						|| !HmacSigner.areEqual(proof.apply(main.requestLine().split(" ", 2)[0]),
								field.apply("response").toLowerCase(Locale.ROOT))) {
					Authentication.logFailure(request, user);
					return challenge(request, realm);
				}
				if (credentials.equals(main.pool().get(ACCEPTED))) {
					request.user(user);
					return Outcome.OK;
				}
				if (!this.nonces.use(field.apply("nonce"), realm, Long.parseLong(field.apply("nc"), 16),
						request.config().get(NONCE_LIFETIME))) {
					return challenge(request, realm, ", stale=true");
				}
				main.pool().set(ACCEPTED, credentials);
				request.user(user);
				main.errHeadersOut()
					.set("Authentication-Info",
							"rspauth=\"" + proof.apply("") + "\", cnonce="
									+ Authentication.quoted(Table.fromWire(field.apply("cnonce"))) + ", nc="
									+ field.apply("nc") + ", qop=auth");
				return Outcome.OK;
			})
			.switchIfEmpty(Mono.fromSupplier(() -> {
				Authentication.logFailure(request, null);
				return challenge(request, realm);
			})));
	}

	/** Returns none if the list is malformed, or has a name twice. */
	static Map<String, String> parameters(String credentials) {
		Map<String, String> parameters = new HashMap<>();
		Matcher parameter = PARAMETER.matcher(credentials);
		for (int start = 0; start < credentials.length(); start = parameter.end()) {
			if (!parameter.region(start, credentials.length()).lookingAt() || parameters.put(
					parameter.group(1).toLowerCase(Locale.ROOT),
					Regex.group(parameter, 2).replaceAll("\\\\(.)", "$1") + Regex.group(parameter, 3)) != null) {
				return Map.of();
			}
		}
		return parameters;
	}

	private static String md5(String... parts) {
		return DigestUtils.md5Hex(String.join(":", parts).getBytes(StandardCharsets.ISO_8859_1));
	}

	@Override
	public Outcome challenge(Request request, String realm) {
		return challenge(request, realm, "");
	}

	private Outcome challenge(Request request, String realm, String stale) {
		List<String> domain = request.config().get(DOMAIN);
		request.errHeadersOut().unset("Authentication-Info");
		request.errHeadersOut()
			.set(HttpHeaders.WWW_AUTHENTICATE,
					"Digest realm=" + Authentication.quoted(realm) + ", nonce=\"" + this.nonces.issue(realm)
							+ "\", algorithm=MD5"
							+ (domain.isEmpty() ? "" : ", domain=" + Authentication.quoted(String.join(" ", domain)))
							+ stale + ", qop=\"auth\"");
		return Outcome.status(401);
	}

}
