package io.apachemod.mod.proxy;

import java.time.Clock;

import io.micrometer.core.instrument.binder.MeterBinder;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.http.client.ReactorResourceFactory;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.ErrorDocumentHook;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.MapToStorageHook;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.mod.proxy.internal.balancer.BalancerMetrics;
import io.apachemod.mod.proxy.internal.balancer.Balancers;
import io.apachemod.mod.proxy.internal.errors.ErrorOverride;
import io.apachemod.mod.proxy.internal.hop.HopHeaders;
import io.apachemod.mod.proxy.internal.worker.WorkerSettings;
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
					ProxySettings.AUTHORITIES, ProxySettings.REQUESTS, ApplicationUpstream.SETTING,
					ErrorOverride.SETTING, ProxyPass.INHERIT, WorkerSettings.SET, WorkerSettings.MEMBERS,
					WorkerSettings.INHERIT, HopHeaders.VIA, HopHeaders.MAX_FORWARDS)
			.checkingWithServer(WorkerSettings.SET, UpstreamChecks::checkSets)
			.checkingWithServer(WorkerSettings.MEMBERS, UpstreamChecks::checkMembers)
			.checkingWithServer(ProxyPass.RULES, UpstreamChecks::check)
			.checkingWithServer(ProxyPass.RULES, new ApplicationSuggestion(environment))
			.named("proxy", "proxy_http", "proxy_ajp", "proxy_wstunnel", "proxy_balancer", "lbmethod_byrequests",
					"lbmethod_bybusyness", "lbmethod_bytraffic", "slotmem_shm");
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

	/** An upstream that is the application answers past the proxy's handler. */
	@Bean
	ErrorDocumentHook apachemodProxyErrorOverrideHook() {
		return new ErrorOverride.Hook();
	}

	/** Before the web server is set up. */
	@Bean
	@Order(HookOrder.FIRST)
	PostConfigHook apachemodProxyNeedsHook() {
		return (servers) -> servers.forEach(UpstreamChecks::announceNeeds);
	}

	@Bean
	InputFilterDefinition apachemodProxyFormFilter() {
		return InputFilterDefinition.resource(FormBodyCopy.FILTER, FormBodyCopy::new);
	}

	@Bean
	Balancers apachemodBalancers(ObjectProvider<Clock> clock) {
		return new Balancers(ProxyPass::workers, clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	@Order(HookOrder.LAST)
	@OnlyWhereSet({ "proxy.via", "proxy.max-forwards" })
	FixupsHook apachemodProxyHopHook() {
		return HopHeaders::fixUp;
	}

	@Bean
	@OnlyWhereSet("proxy.via")
	InsertFilterHook apachemodProxyViaHook() {
		return HopHeaders::insertFilter;
	}

	@Bean
	OutputFilterDefinition apachemodProxyViaFilter() {
		return OutputFilterDefinition.of(HopHeaders.FILTER, FilterType.PROTOCOL, HopHeaders::filter)
			.order(-1)
			.when((request) -> !request.isErrorPage());
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnApachemod
	@ConditionalOnClass(MeterBinder.class)
	static class MetricsConfiguration {

		@Bean
		MeterBinder apachemodBalancerMetrics(Balancers balancers) {
			return new BalancerMetrics(balancers);
		}

	}

}
