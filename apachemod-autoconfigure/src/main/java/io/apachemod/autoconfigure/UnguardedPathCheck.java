package io.apachemod.autoconfigure;

import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.boot.actuate.autoconfigure.web.server.ManagementPortType;
import org.springframework.boot.actuate.endpoint.web.PathMappedEndpoints;
import org.springframework.context.ApplicationContext;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.engine.internal.AccessRules;
import io.apachemod.engine.internal.AccessRules.Rule;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.webflux.internal.OuterStage;

/** Refuses an access rule for requests that would never meet it. */
final class UnguardedPathCheck implements PostConfigHook {

	private static final Log logger = LogFactory.getLog(UnguardedPathCheck.class);

	/** Stands for any path that no location names. */
	private static final String ANY_PATH = "/\u0001";

	private final ApplicationContext context;

	private final boolean reactive;

	private UnguardedPathCheck(ApplicationContext context, boolean reactive) {
		this.context = context;
		this.reactive = reactive;
	}

	static PostConfigHook forWebFlux(ApplicationContext context) {
		return new UnguardedPathCheck(context, true);
	}

	static PostConfigHook forServlets(ApplicationContext context) {
		return new UnguardedPathCheck(context, false);
	}

	@Override
	public void postConfig(List<Server> servers) {
		checkBasePath(servers, this.reactive ? "spring.webflux.base-path" : "server.servlet.context-path");
		if (this.reactive) {
			// It makes the handler with all its beans, which may need a database
			if (!servers.get(0).config().get(Declarations.CHECK)) {
				checkOwnHandler(servers);
			}
			checkNettyRoutes(servers);
		}
		if (ClassUtils.isPresent("org.springframework.boot.actuate.autoconfigure.web.server.ManagementPortType",
				this.context.getClassLoader())) {
			Actuator.check(this.context, servers);
		}
	}

	private void checkOwnHandler(List<Server> servers) {
		if (this.context.getBeansOfType(OuterStage.class)
			.values()
			.stream()
			.noneMatch((stage) -> stage.isLeftOutOf(this.context))) {
			return;
		}
		String problem = "The application's own HttpHandler bean leaves apachemod out. "
				+ "Build it with WebHttpHandlerBuilder.applicationContext(context), or remove it.";
		refuseFront(servers, problem);
		refuse(AccessRules.all(servers).stream(), problem);
		AccessRules.refuseHooks(this.context, problem);
		logger.warn("apachemod is off, and none of its rules apply. " + problem);
	}

	private void checkBasePath(List<Server> servers, String property) {
		String base = StringUtils.trimTrailingCharacter(
				StringUtils.trimLeadingCharacter(this.context.getEnvironment().getProperty(property, "").strip(), '/'),
				'/');
		// The paths of a front file are whole
		if (base.isEmpty() || isFront(servers)) {
			return;
		}
		refuse(AccessRules.all(servers)
			.stream()
			.filter((rule) -> rule.location() != null
					&& (StringUtils.trimLeadingCharacter(rule.location(), '^') + "/").startsWith("/" + base + "/")),
				"A location is matched below " + property + ", so leave /" + base + " out of its path. "
						+ "If the application's own paths begin with it again, write a match such as ^(/" + base
						+ ")(/|$).");
	}

	private void checkNettyRoutes(List<Server> servers) {
		ClassLoader loader = this.context.getClassLoader();
		String type = "org.springframework.boot.reactor.netty.NettyRouteProvider";
		String[] beans = ClassUtils.isPresent(type, loader)
				? this.context.getBeanNamesForType(ClassUtils.resolveClassName(type, loader)) : new String[0];
		if (beans.length == 0) {
			return;
		}
		String problem = "Reactor Netty serves the routes of " + String.join(" and ", beans)
				+ " before apachemod sees them.";
		refuseFront(servers, problem + " Serve them with WebFlux or on a port of their own.");
		String rsocket = this.context.getEnvironment().getProperty("spring.rsocket.server.mapping-path", ANY_PATH);
		refuse(AccessRules.covering(servers, rsocket.startsWith("/") ? rsocket : "/" + rsocket).stream(),
				problem + " Serve them with WebFlux or on a port of their own, or keep the rule to other locations.");
		if (!AccessRules.all(servers).isEmpty()) {
			logger.warn("No access rule holds for some paths. " + problem);
		}
	}

	private static boolean isFront(List<Server> servers) {
		return ApplicationUpstream.isFront(servers.get(0).config());
	}

	private static void refuseFront(List<Server> servers, String reason) {
		if (isFront(servers)) {
			throw new InvalidConfigurationException(ApplicationUpstream.SETTING.toString(),
					"What the file does not publish would be open. " + reason, null);
		}
	}

	private static void refuse(Stream<Rule> rules, String reason) {
		rules.findFirst().ifPresent((rule) -> {
			throw new InvalidConfigurationException(rule.place(), "This access rule cannot hold. " + reason, null);
		});
	}

	/** Apart, as Actuator is optional. */
	private static final class Actuator {

		/** A rule for the whole site is not one that was meant for the endpoints. */
		static void check(ApplicationContext context, List<Server> servers) {
			if (ManagementPortType.get(context.getEnvironment()) != ManagementPortType.DIFFERENT
					|| AccessRules.all(servers).isEmpty()) {
				return;
			}
			context.getBeanProvider(PathMappedEndpoints.class).ifUnique((endpoints) -> {
				String base = endpoints.getBasePath();
				if (base.isEmpty()) {
					// The application may have a /health of its own
					return;
				}
				String prefix = context.getEnvironment().getProperty("management.server.base-path", "");
				List<Rule> rules = Stream.concat(Stream.of(base), endpoints.getAllPaths().stream())
					.flatMap((path) -> Stream.of(path, prefix + path))
					.flatMap((path) -> AccessRules.covering(servers, path).stream())
					.filter(Predicate.not(AccessRules.covering(servers, ANY_PATH)::contains))
					.toList();
				String problem = "Actuator has a port of its own, management.server.port, where no rule of apachemod's "
						+ "applies. Guard that port with management.server.address or Spring Security.";
				// Endpoints that nobody may have would need no port, so that rule is for
				// the main one
				refuse(rules.stream().filter((rule) -> !rule.text().matches("(?i)all denied|from all")),
						problem + " Then remove the rule.");
				if (!rules.isEmpty()) {
					logger
						.warn(rules.get(0).place() + " closes the endpoints' paths on the main port only. " + problem);
				}
			});
		}

	}

}
