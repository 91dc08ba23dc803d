package io.apachemod.mod.compress.internal.response;

import org.apache.commons.logging.LogFactory;

import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.web.server.ConfigurableWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.core.Ordered;
import org.springframework.core.env.Environment;

import io.apachemod.mod.compress.internal.settings.CompressionSettings;

/**
 * Turns the web server's own compression off where ours is on. It would encode what we
 * leave plain on purpose, such as a range.
 */
public final class ServerCompressionSwitch
		implements WebServerFactoryCustomizer<ConfigurableWebServerFactory>, Ordered {

	private final Binder properties;

	public ServerCompressionSwitch(Environment environment) {
		this.properties = Binder.get(environment);
	}

	@Override
	public int getOrder() {
		return Ordered.LOWEST_PRECEDENCE;
	}

	@Override
	public void customize(ConfigurableWebServerFactory factory) {
		// As text, so that a wrong value is refused where the other settings are
		boolean auto = !this.properties.bind(CompressionSettings.AUTO.toString(), String.class)
			.orElse("on")
			.trim()
			.matches("(?i)false|off|no|0");
		if (auto && this.properties.bind("server.compression.enabled", Boolean.class).orElse(false)) {
			factory.setCompression(null);
			LogFactory.getLog(getClass())
				.info("apachemod compresses responses, so server.compression is not used. See apachemod.compression.");
		}
	}

}
