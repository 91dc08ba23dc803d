package io.apachemod.mod.proxy;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.http.client.ReactorResourceFactory;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.MapToStorageHook;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.support.internal.request.ApplicationUpstream;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the reverse proxy.
 */
@AutoConfiguration
@ConditionalOnApachemod
@Import(ApplicationUpstreamConfiguration.class)
public final class ProxyAutoConfiguration {

	@Bean
	ModuleSettings apachemodProxySettings(Environment environment) {
		return ModuleSettings
			.of(ProxyPass.RULES, ProxyPassReverse.URLS, ProxyPassReverse.COOKIE_DOMAINS, ProxyPassReverse.COOKIE_PATHS,
					ProxySettings.PRESERVE_HOST, ProxySettings.ADD_HEADERS, ProxySettings.TIMEOUT,
					ProxySettings.AUTHORITIES, ProxySettings.REQUESTS, ApplicationUpstream.SETTING)
.checkingWithServer(ProxyPass.RULES, ProxyPass::check)
.checkingWithServer(ProxyPass.RULES, new ApplicationSuggestion(environment))
			.named("proxy", "proxy_http");
	}

	@Bean
	@Order(HookOrder.REALLY_FIRST)
	TranslateNameHook apachemodProxyResetHook() {
		return ProxyMapping::drop;
	}

	@Bean
	@HookOrder(module = "proxy", after = "rewrite")
	@Order(HookOrder.FIRST)
	@OnlyWhereSet("proxy.pass")
	TranslateNameHook apachemodProxyPassHook() {
		return ProxyPass::translate;
	}

	@Bean
	@HookOrder(module = "proxy")
	@Order(HookOrder.FIRST)
	MapToStorageHook apachemodProxyStorageHook() {
		return ProxyMapping::settle;
	}

	/** For the rewrite rules of a directory, which run after map_to_storage. */
	@Bean
	@HookOrder(module = "proxy", after = "rewrite")
	@Order(HookOrder.FIRST)
	FixupsHook apachemodProxyFixupsHook() {
		return ProxyMapping::settle;
	}

	@Bean
	@HookOrder(module = "proxy", after = "cache")
	@Order(HookOrder.FIRST)
	HandlerHook apachemodProxyHook(ObjectProvider<ReactorResourceFactory> resources) {
		return new ProxyHandler(resources);
	}

	@Bean
	InputFilterDefinition apachemodProxyFormFilter() {
		return InputFilterDefinition.resource(FormBodyCopy.FILTER, FormBodyCopy::new);
	}

}
