package io.apachemod.mod.proxy;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.core.env.Environment;

import io.apachemod.config.Config;
import io.apachemod.support.internal.request.ApplicationUpstream;

/** Warns of an upstream that looks like the application, and is not named as it. */
final class ApplicationSuggestion implements BiConsumer<List<ProxyPass>, Config> {

	private static final Log logger = LogFactory.getLog(ApplicationSuggestion.class);

	private static final String USUAL_PORT = "8080";

	private static final String OWN_MACHINE = "(?:localhost|127\\.[\\d.]+|0\\.0\\.0\\.0|\\[::1])";

	private final Pattern likely;

	private final Set<String> told = ConcurrentHashMap.newKeySet();

	/** An application that takes httpd's place often takes its port too. */
	ApplicationSuggestion(Environment environment) {
		String port = Pattern.quote(environment.getProperty("server.port", USUAL_PORT));
		String name = Pattern.quote(environment.getProperty("spring.application.name", "application"));
		this.likely = Pattern.compile("(?i)\\w+://(?:" + OWN_MACHINE + ":(?:" + port + "|" + USUAL_PORT + ")|" + name
				+ "(?::\\d+)?)(?:/.*)?");
	}

	@Override
	public void accept(List<ProxyPass> lines, Config server) {
		for (ProxyPass line : lines) {
			String suggestion = ApplicationUpstream.suggestion(line.url());
			if (this.likely.matcher(line.url()).matches() && !ApplicationUpstream.covers(server, line.url())
					&& this.told.add(suggestion)) {
				logger.warn("The ProxyPass for " + line.path() + " may lead to this very application. " + suggestion
						+ " It then gets those requests in process, and no others.");
			}
		}
	}

}
