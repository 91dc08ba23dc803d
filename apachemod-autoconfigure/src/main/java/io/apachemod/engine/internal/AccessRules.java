package io.apachemod.engine.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.ListableBeanFactory;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Scope;
import io.apachemod.config.internal.scope.SectionOrigin;
import io.apachemod.engine.internal.phase.HookSorter;
import io.apachemod.engine.internal.record.ServerRecord;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.AuthCheckerHook;
import io.apachemod.hook.CheckUserIdHook;
import io.apachemod.hook.PreConnectionHook;
import io.apachemod.request.Server;

/** Finds the access rules of a configuration, to check that each can hold. */
public final class AccessRules {

	private static final Set<String> PROPERTIES = Set.of("require", "require-all", "require-containers", "allow",
			"deny", "order", "ssl.require");

	private AccessRules() {
	}

	/** Tells whether a line says who may have a resource, other than everybody. */
	private static boolean mayKeepOut(String property, String value) {
		return PROPERTIES.contains(property) && !(property + " " + value.strip()).matches(
				"(?i)ssl.require (false|off)|require (Require )?all granted|allow (Allow )?from all|order deny\\W+allow");
	}

	public static List<Rule> all(List<Server> servers) {
		return servers.stream().flatMap((server) -> in(((ServerRecord) server).host().sections()).stream()).toList();
	}

	/** Returns those of the servers themselves, and of the locations of a path. */
	public static List<Rule> covering(List<Server> servers, String path) {
		return servers.stream()
			.flatMap((server) -> in(((ServerRecord) server).host().byLocations(path).layers()).stream())
			.toList();
	}

	/**
	 * Stops an application with an access rule in code, where no hook would ever be
	 * called.
	 */
	public static void refuseHooks(ListableBeanFactory beans, String reason) {
		Stream.of(AccessCheckerHook.class, CheckUserIdHook.class, AuthCheckerHook.class, PreConnectionHook.class)
			.flatMap((type) -> Stream.of(beans.getBeanNamesForType(type)))
			.filter((name) -> !HookSorter.hasBuiltInName(name))
			.findFirst()
			.ifPresent((name) -> {
				throw new InvalidConfigurationException("The bean '" + name + "'",
						"This hook checks access, and would never be called. " + reason, null);
			});
	}

	private static List<Rule> in(List<? extends Config.Layer> sections) {
		List<Rule> rules = new ArrayList<>();
		for (Config.Layer section : sections) {
			((SectionOrigin) section).forEachLine((setting, line) -> {
				if (mayKeepOut(setting.property(), line.raw())) {
					rules.add(new Rule(line.context().place(), line.raw().strip(),
							(section.scope() == Scope.LOCATION) ? section.path() : null));
				}
			});
		}
		return rules;
	}

	/**
	 * One line that may keep somebody out.
	 *
	 * @param location the path or pattern of the location that it stands in
	 */
	public record Rule(String place, String text, @Nullable String location) {
	}

}
