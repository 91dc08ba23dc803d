package io.apachemod.mod.limits;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.MapToStorageHook;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.support.internal.limits.LimitSettings;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the limits. Those on time are
 * the web server's to keep.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class LimitsAutoConfiguration {

	@Bean
	ModuleSettings apachemodLimitSettings() {
		return ModuleSettings
			.of(LimitSettings.TIMEOUT, LimitSettings.READ, LimitSettings.KEEP_ALIVE, LimitSettings.KEEP_ALIVE_TIMEOUT,
					LimitSettings.KEEP_ALIVE_REQUESTS, LimitSettings.LINE, LimitSettings.FIELD_SIZE,
					LimitSettings.FIELDS, LimitSettings.TRACE)
			.named("reqtimeout");
	}

	@Bean
	@HookOrder(module = "limits")
	@Order(HookOrder.REALLY_FIRST)
	@OnlyWhereSet({ "limit-request-line", "limit-request-field-size", "limit-request-fields", "keep-alive",
			"max-keep-alive-requests" })
	PostReadRequestHook apachemodRequestLimitsHook() {
		return RequestLimits::check;
	}

	/** As in httpd, it comes before any access rule. */
	@Bean
	@HookOrder(module = "limits")
	@Order(HookOrder.REALLY_FIRST)
	@OnlyWhereSet("trace-enable")
	MapToStorageHook apachemodTraceMethodHook() {
		return TraceMethod::answer;
	}

}
