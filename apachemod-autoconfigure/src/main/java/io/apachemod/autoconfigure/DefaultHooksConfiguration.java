package io.apachemod.autoconfigure;

import org.apache.commons.logging.Log;

import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

import io.apachemod.engine.internal.Engine;
import io.apachemod.engine.internal.chain.ConfiguredFilters;
import io.apachemod.engine.internal.record.DocumentRootMapping;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.AuthCheckerHook;
import io.apachemod.hook.CheckUserIdHook;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HeaderParserHook;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.MapToStorageHook;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.hook.QuickHandlerHook;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.hook.TypeCheckerHook;

/**
 * Each phase's default, which runs after the phase's other hooks. A bean of the same name
 * replaces it. The handler's is the module for files. Those that only decline name no
 * setting, and so are never called.
 */
@Configuration(proxyBeanMethods = false)
class DefaultHooksConfiguration {

	private static final Log logger = Engine.REQUEST_LOG;

	@Bean
	@ConditionalOnMissingBean(name = "defaultPostReadRequestHook")
	@OnlyWhereSet({})
	PostReadRequestHook defaultPostReadRequestHook() {
		return (request) -> Outcome.DECLINED;
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultQuickHandlerHook")
	@OnlyWhereSet({})
	QuickHandlerHook defaultQuickHandlerHook() {
		return (request) -> Outcome.DECLINED;
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultTranslateNameHook")
	TranslateNameHook defaultTranslateNameHook() {
		return DocumentRootMapping::translate;
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultMapToStorageHook")
	MapToStorageHook defaultMapToStorageHook() {
		return DocumentRootMapping::walk;
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultHeaderParserHook")
	@OnlyWhereSet({})
	HeaderParserHook defaultHeaderParserHook() {
		return (request) -> Outcome.DECLINED;
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultAccessCheckerHook")
	@OnlyWhereSet({})
	AccessCheckerHook defaultAccessCheckerHook() {
		return (request) -> Outcome.DECLINED;
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultCheckUserIdHook")
	@OnlyWhereSet({})
	CheckUserIdHook defaultCheckUserIdHook() {
		return (request) -> Outcome.DECLINED;
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultAuthCheckerHook")
	AuthCheckerHook defaultAuthCheckerHook() {
		return (request) -> (request.user() != null) ? Outcome.OK : Outcome.status(401);
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultTypeCheckerHook")
	@OnlyWhereSet({})
	TypeCheckerHook defaultTypeCheckerHook() {
		return (request) -> Outcome.DECLINED;
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultFixupsHook")
	@OnlyWhereSet({})
	FixupsHook defaultFixupsHook() {
		return (request) -> Outcome.DECLINED;
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultInsertFilterHook")
	@OnlyWhereSet("filters")
	InsertFilterHook defaultInsertFilterHook() {
		return new ConfiguredFilters();
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultLogTransactionHook")
	LogTransactionHook defaultLogTransactionHook() {
		return (request) -> {
			if (logger.isDebugEnabled()) {
				logger.debug(request + " answered " + request.status() + " with " + request.bytesSent() + " bytes");
			}
			return Outcome.OK;
		};
	}

}
