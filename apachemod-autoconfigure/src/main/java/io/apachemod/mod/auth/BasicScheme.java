package io.apachemod.mod.auth;

import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.function.Function;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Config;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.hook.Modules;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** Basic authentication (RFC 7617). */
final class BasicScheme implements Authentication.Scheme {

	static final Setting<List<String>> PROVIDERS = Setting.words("auth.basic-provider", "file")
		.directive("AuthBasicProvider")
		.override(OverrideClass.AUTH_CONFIG)
		.help("Who knows the passwords: file, dbd or PasswordProvider beans. The first that knows the user decides.");

	static final Setting<Boolean> AUTHORITATIVE = Setting.flag("auth.basic-authoritative", true)
		.directive("AuthBasicAuthoritative")
		.override(OverrideClass.AUTH_CONFIG)
		.help("Whether a user whom no provider knows is refused, and not left to later hooks.");

	private final Function<Config, List<PasswordProvider>> providers;

	BasicScheme(Modules modules) {
		this.providers = (config) -> config.get(PROVIDERS)
			.stream()
			.map((name) -> modules.provider(PasswordProvider.class, name))
			.toList();
	}

	@Override
	public Outcome authenticate(Request request, String realm, String credentials) {
		String[] pair = decode(credentials).split(":", 2);
		if (pair.length != 2 || pair[0].isEmpty() || pair[0].chars().anyMatch(Character::isISOControl)) {
			return challenge(request, realm);
		}
		return Outcome.later(
				Authentication
					.askInTurn(request.config().derive(this.providers),
							(provider) -> provider.check(request, pair[0], pair[1]), pair[1])
					.map((right) -> {
						if (right) {
							request.user(pair[0]);
							return Outcome.OK;
						}
						Authentication.logFailure(request, pair[0]);
						return challenge(request, realm);
					})
					.switchIfEmpty(Mono.fromSupplier(() -> {
						if (!request.config().get(AUTHORITATIVE)) {
							return Outcome.DECLINED;
						}
						Authentication.logFailure(request, null);
						return challenge(request, realm);
					})));
	}

	private static String decode(String credentials) {
		try {
			return Table.fromWire(new String(Base64.getDecoder().decode(credentials), StandardCharsets.ISO_8859_1));
		}
		catch (IllegalArgumentException malformed) {
			return "";
		}
	}

	@Override
	public Outcome challenge(Request request, String realm) {
		request.errHeadersOut().set(HttpHeaders.WWW_AUTHENTICATE, "Basic realm=" + Authentication.quoted(realm));
		return Outcome.status(401);
	}

}
