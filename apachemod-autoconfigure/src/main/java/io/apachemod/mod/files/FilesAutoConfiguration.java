package io.apachemod.mod.files;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.CoreSettings;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.request.Representation;
import io.apachemod.support.internal.request.ApplicationUpstream;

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

	@Bean
	@Order(HookOrder.REALLY_LAST)
	TestConfigHook apachemodFilesReport() {
		return (server, report) -> {
			server.config()
				.get(CoreSettings.DOCUMENT_ROOT)
				.ifPresent((root) -> report.publishes("/", "files in " + root));
			report.publishes("all else",
					ApplicationUpstream.isFront(server.config()) ? "status 404" : "the application");
		};
	}

}
