package io.apachemod.mod.auth;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.util.StringUtils;
import org.springframework.web.ErrorResponse;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.expr.Escapes;
import io.apachemod.expr.Variables;
import io.apachemod.hook.CheckUserIdHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.AuthenticatedUser;
import io.apachemod.support.internal.request.ObservationScope;

/** Finds the user by the scheme that {@code AuthType} names. */
final class Authentication implements CheckUserIdHook {

	static final Setting<Type> TYPE = Setting.choice("auth.type", Type.NONE)
		.directive("AuthType")
		.override(OverrideClass.AUTH_CONFIG)
		.help("How users log in: basic, digest, or none to leave it to a CheckUserIdHook.");

	static final Setting<Optional<Function<Request, String>>> REALM = Setting
		.<Optional<Function<Request, String>>>value("auth.name", Optional.empty(), Authentication::parseRealm)
		.directive("AuthName")
		.override(OverrideClass.AUTH_CONFIG)
		.help("The realm, which browsers keep a login for.");

	private static final Log logger = LogFactory.getLog(Authentication.class);

	private static final Duration LONGEST_CHECK = Duration.ofSeconds(30);

	private static final Function<Config, Boolean> IN_A_SECTION = Authentication::findInASection;

	private final Scheme basic;

	private final Scheme digest;

	Authentication(Scheme basic, Scheme digest) {
		this.basic = basic;
		this.digest = digest;
	}

	private static Optional<Function<Request, String>> parseRealm(Directive line) {
		Function<Request, List<String>> text = Requirement.names(line);
		return Optional.of((request) -> String.join("", text.apply(request)));
	}

	static boolean isSet(Config config) {
		return config.get(TYPE) != Type.NONE;
	}

	/** At the top level a type is only a default for the sections that have rules. */
	static boolean isSetInASection(Config config) {
		return config.derive(IN_A_SECTION);
	}

	private static boolean findInASection(Config config) {
		return isSet(config) && config.layers()
			.stream()
			.anyMatch((layer) -> !layer.scope().isServerWide() && layer.own(TYPE) != null);
	}

	@Override
	public Outcome checkUserId(Request request) {
		if (!isSet(request.config())) {
			return Outcome.DECLINED;
		}
		request.user(null);
		String type = StringUtils.capitalize(request.config().get(TYPE).name().toLowerCase(Locale.ROOT));
		List<String> lines = request.headersIn().getOrEmpty(HttpHeaders.AUTHORIZATION);
		String[] parts = (lines.size() == 1) ? lines.get(0).trim().split("\\s+", 2) : new String[0];
		if (parts.length != 2 || !parts[0].equalsIgnoreCase(type)) {
			return challenge(request);
		}
		HttpHeaders variables = HttpHeaders.copyOf(request.env());
		String realm = realm(request);
		return scheme(request).authenticate(request, realm, parts[1]).then((outcome) -> {
			if (outcome == Outcome.OK) {
				request.notes().set("AUTH_TYPE", type);
				request.notes().set(AuthenticatedUser.REALM_NOTE, realm);
			}
			else {
				// What a provider knows of a user is not for whoever claims the name
				request.env().clear();
				request.env().putAll(variables);
			}
			return outcome;
		});
	}

	Outcome challenge(Request request) {
		return isSet(request.config()) ? scheme(request).challenge(request, realm(request)) : Outcome.status(401);
	}

	private Scheme scheme(Request request) {
		return (request.config().get(TYPE) == Type.BASIC) ? this.basic : this.digest;
	}

	private static String realm(Request request) {
		return request.config()
			.get(REALM)
			.orElseThrow(() -> new IllegalStateException("AuthType needs an AuthName here"))
			.apply(request);
	}

	/**
	 * Asks providers in their order, until one knows the user.
	 * @param secret is taken out of what a failing provider has said
	 */
	static <P, T> Mono<T> askInTurn(List<P> providers, Function<P, Mono<T>> question, String secret) {
		return Flux.fromIterable(providers).concatMap(question, 0).next().timeout(LONGEST_CHECK).onErrorMap((ex) -> {
			StringWriter trace = new StringWriter();
			ex.printStackTrace(new PrintWriter(trace));
			return (secret.isEmpty() || !trace.toString().contains(secret)) ? ex
					: new ResponseStatusException(
							(ex instanceof ErrorResponse known) ? known.getStatusCode()
									: HttpStatus.INTERNAL_SERVER_ERROR,
							null,
							new IllegalStateException("A provider failed: " + trace.toString().replace(secret, "***")));
		});
	}

	static void logRefusal(Log log, Request request, String reason) {
		if (log.isInfoEnabled() && request.main() == null) {
			ObservationScope
				.run(request,
						() -> log.info(Escapes.escape("Refused " + request + " from "
								+ Variables.address(request.clientAddress()) + ": " + reason,
								(c) -> c < ' ' || c == 127)));
		}
	}

	/**
	 * An unknown name stays out of the log, since people type their password there by
	 * mistake.
	 */
	static void logFailure(Request request, @Nullable String knownUser) {
		logRefusal(logger, request,
				(knownUser != null) ? "wrong password for the user '" + knownUser + "'" : "no such user");
	}

	static String quoted(String text) {
		return "\"" + Table.toWire(text).replace("\\", "\\\\").replace("\"", "\\\"") + "\"";
	}

	/** One way to log in. */
	interface Scheme {

		/** Sets the user and answers OK, or else challenges. */
		Outcome authenticate(Request request, String realm, String credentials);

		Outcome challenge(Request request, String realm);

	}

	enum Type {

		NONE, BASIC, DIGEST

	}

}
