package io.apachemod.mod.remoteip;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.PostReadRequestHook;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the client's address behind a
 * load balancer.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class RemoteIpAutoConfiguration {

	@Bean
	ModuleSettings apachemodRemoteIpSettings() {
		return ModuleSettings
			.of(RemoteIpSettings.HEADER, RemoteIpSettings.PROXIES_HEADER, RemoteIpSettings.TRUSTED,
					RemoteIpSettings.TRUSTED_LIST, RemoteIpSettings.INTERNAL, RemoteIpSettings.INTERNAL_LIST,
					RemoteIpSettings.PROXY_PROTOCOL)
			.named("remoteip");
	}

	@Bean
	@HookOrder(module = "remoteip", after = "limits", before = { "headers", "setenvif" })
	@Order(HookOrder.REALLY_FIRST)
	@OnlyWhereSet("remote-ip.header")
	PostReadRequestHook apachemodRemoteIpHook() {
		return RemoteIp::apply;
	}

}
