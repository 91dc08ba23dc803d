package io.apachemod.mod.auth;

import java.util.Map;

import org.springframework.beans.factory.BeanRegistrar;
import org.springframework.beans.factory.BeanRegistry;
import org.springframework.core.env.Environment;

import io.apachemod.hook.Provider;

/** Registers the built-in words of {@code Require} as providers like any other. */
class BuiltInRequirements implements BeanRegistrar {

	private static final Map<String, RequireProvider> PARSERS = Map.ofEntries(
			Map.entry("all", RequestRequirements::all), Map.entry("env", RequestRequirements::env),
			Map.entry("method", RequestRequirements::method), Map.entry("expr", RequestRequirements::expr),
			Map.entry("user", RequestRequirements::user), Map.entry("valid-user", RequestRequirements::validUser),
			Map.entry("group", UserFiles::group), Map.entry("ip", ClientRequirements::ip),
			Map.entry("local", ClientRequirements::local), Map.entry("host", ClientRequirements::host),
			Map.entry("ssl", ClientRequirements::ssl), Map.entry("ssl-verify-client", ClientRequirements::certificate));

	@Override
	public void register(BeanRegistry registry, Environment environment) {
		PARSERS.forEach((name, parser) -> registry.registerBean("apachemodRequire-" + name, RequireProvider.class,
				(spec) -> spec.supplier((context) -> parser.named(name, Provider.BUILT_IN))));
	}

}
