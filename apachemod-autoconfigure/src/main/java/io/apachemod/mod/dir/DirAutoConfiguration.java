package io.apachemod.mod.dir;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HookOrder;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for directories.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class DirAutoConfiguration {

	@Bean
	ModuleSettings apachemodDirSettings() {
		return ModuleSettings
			.of(DirectoryFixups.INDEX, DirectoryFixups.INDEX_REDIRECT, DirectoryFixups.SLASH, DirectoryFixups.FALLBACK)
			.named("dir");
	}

	@Bean
	@HookOrder(module = "dir")
	@Order(HookOrder.REALLY_LAST)
	FixupsHook apachemodDirHook() {
		return new DirectoryFixups();
	}

}
