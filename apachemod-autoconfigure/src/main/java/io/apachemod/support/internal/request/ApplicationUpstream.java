package io.apachemod.support.internal.request;

import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/**
 * The upstreams that are this application, in a file that stood in front of it. What the
 * file sends there reaches the application in process, and nothing else does.
 */
public final class ApplicationUpstream {

	public static final Setting<List<String>> SETTING = Setting
		.wordRules("proxy.application", ApplicationUpstream::parse)
		.directive("ProxyApplication")
		.in(Scope.SERVER)
		.help("The upstreams that are this application, such as http://localhost:8080, balancer://name or jk://worker. Only what is sent there reaches it.");

	private static final Log logger = LogFactory.getLog(ApplicationUpstream.class);

	private static final Function<Config, Set<String>> NAMES = ApplicationUpstream::names;

	private ApplicationUpstream() {
	}

	private static String parse(Directive line) {
		return String.join(" ", line.expect(1, "url...").arguments().stream().map((url) -> {
			UpstreamAddress address = UpstreamAddress.of(url);
			Assert.isTrue(address != null && url.matches("[^/]*//[^/?$]*/?"), () -> "'" + url
					+ "' names no upstream. Write it with no path, as http://localhost:8080, balancer://name or jk://worker.");
			return address.name();
		}).toList());
	}

	private static Set<String> names(Config config) {
		return config.get(SETTING)
			.stream()
			.flatMap((names) -> Stream.of(names.split(" ", -1)))
			.collect(Collectors.toUnmodifiableSet());
	}

	/** Tells whether the configuration stands in front of the application. */
	public static boolean isFront(Config config) {
		return !config.get(SETTING).isEmpty();
	}

	/** Tells whether a URL leads to the application. */
	public static boolean covers(Config config, String url) {
		UpstreamAddress address = isFront(config) ? UpstreamAddress.of(url) : null;
		return address != null && config.derive(NAMES).contains(address.name());
	}

	/** Refuses mod_jk's handler in a front file whose application is no worker. */
	public static void checkHandler(String handler, Config server) {
		if (handler.equalsIgnoreCase(ProxyHandover.JK_HANDLER)
				&& server.derive(NAMES).stream().noneMatch((name) -> name.startsWith(ProxyHandover.JK_SCHEME))) {
			String problem = "The handler " + handler
					+ " reaches no worker, as apachemod does not speak AJP. If the worker "
					+ "in JK_WORKER_NAME is the application itself, add jk:// and its name to apachemod.proxy.application.";
			Assert.isTrue(!isFront(server), problem);
			logger.warn(problem);
		}
	}

	/** Returns the sentence that tells how to make a URL's upstream the application. */
	public static String suggestion(String url) {
		return "If this upstream is the application itself, add " + url.replaceFirst("(?s)(//[^/?$]*).*", "$1")
				+ " to apachemod.proxy.application.";
	}

}
