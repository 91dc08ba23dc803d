package io.apachemod.mod.ssl;

import java.util.Locale;
import java.util.stream.Stream;

import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.tls.TlsVariables;

/**
 * Carries out {@code SSLVerifyClient}. Only the web server can ask for a certificate and
 * verify it, so this keeps out the requests for which it has not.
 */
final class ClientVerification {

	private static final String REMEDY = "Set server.ssl.client-auth to need or want, and name the "
			+ "authorities in server.ssl.trust-certificate, trust-store or bundle";

	final Setting<Level> setting = Setting.value("ssl.verify-client", Level.NONE, this::parse)
		.directive("SSLVerifyClient")
		.override(OverrideClass.AUTH_CONFIG)
		.help("With require, a request gets 403 unless server.ssl.client-auth has verified its client's certificate.");

	private final boolean bootVerifies;

	ClientVerification(Environment environment) {
		Binder boot = Binder.get(environment);
		// With no authorities of its own, it would take a certificate of any that the JVM
		// trusts
		this.bootVerifies = boot.bind("server.ssl.enabled", Boolean.class).orElse(true)
				&& boot.bind("server.ssl.client-auth", String.class)
					.map((mode) -> mode.matches("(?i)need|want"))
					.orElse(false)
				&& Stream.of("trust-certificate", "trust-store", "bundle")
					.anyMatch((name) -> boot.bind("server.ssl." + name, String.class).isBound());
	}

	private Level parse(Directive line) {
		Level level = switch (line.get(0).toLowerCase(Locale.ROOT)) {
			case "on" -> Level.REQUIRE;
			case "off" -> Level.NONE;
			default -> line.choice(0, Level.class);
		};
		if (level == Level.REQUIRE && !this.bootVerifies) {
			// Files that say 'on' have always started
			Assert.isTrue(line.get(0).equalsIgnoreCase("on"),
					"It restricts access, and apachemod cannot enforce it alone. " + REMEDY + ".");
			line.context()
				.skip("any certificate under SSLVerifyClient on (all requests there get 403. " + REMEDY + ")");
		}
		else if (level == Level.OPTIONAL_NO_CA || (level == Level.OPTIONAL && !this.bootVerifies)) {
			line.context().skip(line.name() + " " + line.get(0) + " (see server.ssl.client-auth)");
		}
		return level;
	}

	Outcome check(Request request) {
		return (request.config().get(this.setting) != Level.REQUIRE
				|| (this.bootVerifies && !TlsVariables.clientChain(request.connection().tlsSession()).isEmpty()))
						? Outcome.DECLINED : Outcome.status(403);
	}

	enum Level {

		NONE, OPTIONAL, OPTIONAL_NO_CA, REQUIRE

	}

}
