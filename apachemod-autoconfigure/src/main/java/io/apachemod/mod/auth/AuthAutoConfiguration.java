package io.apachemod.mod.auth;

import java.time.Clock;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.annotation.Order;
import org.springframework.util.Assert;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.Config;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.AuthCheckerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Modules;
import io.apachemod.request.Request;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for access rules and authentication.
 */
@AutoConfiguration
@ConditionalOnApachemod
@Import(BuiltInRequirements.class)
public final class AuthAutoConfiguration {

	@Bean
	RequireDirectives apachemodRequireRules(Modules modules) {
		return new RequireDirectives(modules);
	}

	@Bean
	ModuleSettings apachemodAuthSettings(RequireDirectives rules, Modules modules) {
		return ModuleSettings
			.of(rules.lines, rules.containers, RequireDirectives.MERGING, OrderAllowDeny.ORDER, OrderAllowDeny.ALLOW,
					OrderAllowDeny.DENY, OrderAllowDeny.SATISFY, Authorization.FORBIDDEN_ON_FAILURE,
					Authentication.TYPE, Authentication.REALM, UserFiles.USERS, UserFiles.GROUPS, BasicScheme.PROVIDERS,
					BasicScheme.AUTHORITATIVE, DigestScheme.PROVIDERS, DigestScheme.DOMAIN, DigestScheme.NONCE_LIFETIME)
			.named("authz_core", "authz_host", "authz_user", "authz_groupfile", "access_compat", "authn_core",
					"authn_file", "auth_basic", "auth_digest")
			.checking(BasicScheme.PROVIDERS,
					(names) -> names.forEach((name) -> modules.provider(PasswordProvider.class, name)))
			.checking(DigestScheme.PROVIDERS,
					(names) -> names.forEach((name) -> modules.provider(DigestProvider.class, name)))
			.checking(DigestScheme.NONCE_LIFETIME, (time) -> Assert.isTrue(!time.isZero(), "It must be above zero."));
	}

	/**
	 * Apart from the others, since a line that is pasted with its name would go to the
	 * list where any one is enough.
	 */
	@Bean
	ModuleSettings apachemodRequireAllSettings(RequireDirectives rules) {
		return ModuleSettings.of(rules.allOf);
	}

	@Bean
	PasswordHashes apachemodPasswords(ObjectProvider<Clock> clock) {
		return new PasswordHashes(clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	UserFiles apachemodUserFiles(PasswordHashes passwords) {
		return new UserFiles(passwords);
	}

	@Bean
	@HookOrder(module = "auth")
	Authentication apachemodAuthenticationHook(Modules modules, ObjectProvider<Clock> clock) {
		return new Authentication(new BasicScheme(modules),
				new DigestScheme(modules, clock.getIfUnique(Clock::systemUTC)));
	}

	@Bean
	Authorization apachemodAuthorization(RequireDirectives rules, Authentication authentication) {
		return new Authorization(rules, authentication);
	}

	@Bean
	@HookOrder(module = "auth")
	@Order(HookOrder.LAST)
	AccessCheckerHook apachemodAccessHook(Authorization authorization) {
		return authorization::checkAccess;
	}

	@Bean
	@HookOrder(module = "auth")
	@Order(HookOrder.REALLY_FIRST)
	AuthCheckerHook apachemodRequireHook(Authorization authorization) {
		return authorization::checkAuth;
	}

	/**
	 * An optional function: the index of the innermost layer with an access rule for the
	 * request's method, or -1.
	 */
	@Bean
	ToIntFunction<Request> apachemodAccessScope(RequireDirectives rules) {
		return (request) -> {
			List<? extends Config.Layer> layers = request.config().layers();
			return IntStream.range(0, layers.size())
				.filter((index) -> Stream
					.of(rules.lines, rules.containers, rules.allOf, OrderAllowDeny.ALLOW, OrderAllowDeny.DENY)
					.flatMap((setting) -> Stream.ofNullable(layers.get(index).own(setting)).flatMap(List::stream))
					.anyMatch((rule) -> rule.methods().test(request.method())))
				.max()
				.orElse(-1);
		};
	}

}
