package io.apachemod.mod.errors;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.ErrorDocumentHook;
import io.apachemod.hook.HookOrder;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for error documents.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class ErrorDocumentAutoConfiguration {

	@Bean
	ModuleSettings apachemodErrorDocumentSettings() {
		return ModuleSettings.of(ErrorDocument.RULES);
	}

	@Bean
	@HookOrder(module = "errors")
	@Order(HookOrder.LAST)
	ErrorDocumentHook apachemodErrorDocumentHook() {
		return ErrorDocument::find;
	}

}
