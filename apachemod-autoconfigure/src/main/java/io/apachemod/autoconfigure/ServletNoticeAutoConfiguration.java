package io.apachemod.autoconfigure;

import org.apache.commons.logging.LogFactory;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Lazy;

/**
 * {@link EnableAutoConfiguration Auto-configuration} that says why nothing happens in a
 * servlet application.
 */
@AutoConfiguration
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@ConditionalOnBooleanProperty(name = "apachemod.enabled", matchIfMissing = true)
@Lazy(false)
public final class ServletNoticeAutoConfiguration {

	ServletNoticeAutoConfiguration() {
		LogFactory.getLog(ServletNoticeAutoConfiguration.class)
			.warn("apachemod is off, and none of its rules apply: it needs WebFlux, and this is a servlet application. "
					+ "Set spring.main.web-application-type=reactive, or remove the starter.");
	}

}
