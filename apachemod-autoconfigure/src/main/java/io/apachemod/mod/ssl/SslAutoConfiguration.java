package io.apachemod.mod.ssl;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the rules about TLS.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class SslAutoConfiguration {

	private static final Setting<Boolean> REQUIRE = Setting.marker("ssl.require")
		.directive("SSLRequireSSL")
		.override(OverrideClass.AUTH_CONFIG)
		.help("Whether a request that did not come by https gets 403.");

	private final ClientVerification verification;

	SslAutoConfiguration(Environment environment) {
		this.verification = new ClientVerification(environment);
	}

	@Bean
	ModuleSettings apachemodSslSettings() {
		return ModuleSettings.of(REQUIRE, SslOption.SETTING, this.verification.setting).named("ssl");
	}

	/** What a host demands stands for httpd's handshake, so no section can lift it. */
	@Bean
	@HookOrder(module = "ssl")
	@Order(HookOrder.FIRST)
	@OnlyWhereSet("ssl.verify-client")
	PostReadRequestHook apachemodVerifyHostsClientHook() {
		return this.verification::check;
	}

	@Bean
	@HookOrder(module = "ssl")
	@Order(HookOrder.FIRST)
	@OnlyWhereSet("ssl.verify-client")
	AccessCheckerHook apachemodVerifyClientHook() {
		return this.verification::check;
	}

	/** First, so that no password is asked for in the clear. */
	@Bean
	@HookOrder(module = "ssl")
	@Order(HookOrder.FIRST)
	@OnlyWhereSet("ssl.require")
	AccessCheckerHook apachemodRequireSslHook() {
		return (request) -> (request.config().get(REQUIRE) && !request.scheme().equals("https")) ? Outcome.status(403)
				: Outcome.DECLINED;
	}

	@Bean
	@HookOrder(module = "ssl")
	@Order(HookOrder.FIRST)
	@OnlyWhereSet("ssl.options")
	FixupsHook apachemodSslEnvHook() {
		return SslOption::fillEnvironment;
	}

}
