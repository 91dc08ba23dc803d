package io.apachemod.mod.files;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.HandlerHook;
import io.apachemod.request.Representation;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for serving files.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class FilesAutoConfiguration {

	@Bean
	ModuleSettings apachemodFilesSettings() {
		return ModuleSettings.of(FileHandler.ETAG, FileHandler.ACCEPT_PATH_INFO, Representation.MAX_RANGES);
	}

	@Bean
	@ConditionalOnMissingBean(name = "defaultHandlerHook")
	HandlerHook defaultHandlerHook() {
		return new FileHandler();
	}

}
