package io.apachemod.autoconfigure;

import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.apache.commons.logging.LogFactory;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Lazy;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.engine.internal.AccessRules;

/**
 * {@link EnableAutoConfiguration Auto-configuration} that says why nothing happens in a
 * servlet application, and stops one that relies on an access rule.
 */
@AutoConfiguration
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@Lazy(false)
public final class ServletNoticeAutoConfiguration {

	private static final String REASON = "apachemod needs WebFlux, and this is a servlet application. "
			+ "Set spring.main.web-application-type=reactive, or remove the starter.";

	/** What is refused by a rewrite rule, as in {@code [F]} or {@code [R=403,L]}. */
	private static final Pattern REFUSING_FLAG = Pattern
		.compile("(?i)[\\[,]\\s*(f|forbidden|g|gone|(r|redirect)=4\\d\\d)\\s*[,\\]]");

	ServletNoticeAutoConfiguration(ApplicationContext context) {
		// A mistyped value is not "off"
		if (context.getEnvironment().getProperty("apachemod.enabled", "").strip().matches("(?i)false|off|no|0")) {
			return;
		}
		Binder.get(context.getEnvironment())
			.bind("apachemod", Bindable.mapOf(String.class, String.class))
			.orElse(Map.of())
			.forEach(ServletNoticeAutoConfiguration::check);
		AccessRules.refuseHooks(context, REASON);
		LogFactory.getLog(ServletNoticeAutoConfiguration.class)
			.warn("apachemod is off, and none of its rules apply. " + REASON);
	}

	/** No module is there to read a setting, so its name must tell. */
	private static void check(String key, String value) {
		String[] names = key.toLowerCase(Locale.ROOT).replaceAll("[-_]|[.\\[]\\d+]?", "").split("\\.");
		String last = names[names.length - 1];
		if (value.isBlank()) {
			return;
		}
		if (String.join("", names).equals("configfile") || last.equals("allowoverride")) {
			throw new InvalidConfigurationException("apachemod." + key,
					"Files that may hold access rules would not be read. " + REASON, null);
		}
		if (AccessRules.mayKeepOut(last, value) || Stream.of(names).anyMatch((name) -> name.matches("require.+"))
				|| (names.length > 1 && names[names.length - 2].equals("require"))
				|| (key.contains("rewrite") && REFUSING_FLAG.matcher(value).find())) {
			throw new InvalidConfigurationException("apachemod." + key, "This access rule cannot hold. " + REASON,
					null);
		}
	}

}
