package io.apachemod.mod.auth;

import java.util.Map;

import org.springframework.beans.factory.BeanRegistrar;
import org.springframework.beans.factory.BeanRegistry;
import org.springframework.core.env.Environment;

import io.apachemod.hook.Provider;

/** Registers the built-in words of {@code Require} as providers like any other. */
class BuiltInRequirements implements BeanRegistrar {

	private static final Map<String, RequireProvider> PARSERS = Map.of("all", RequestRequirements::all, "env",
			RequestRequirements::env, "method", RequestRequirements::method, "expr", RequestRequirements::expr, "user",
			RequestRequirements::user, "valid-user", RequestRequirements::validUser, "group", UserFiles::group, "ip",
			ClientRequirements::ip, "local", ClientRequirements::local, "host", ClientRequirements::host);

	@Override
	public void register(BeanRegistry registry, Environment environment) {
		PARSERS.forEach((name, parser) -> registry.registerBean("apachemodRequire-" + name, RequireProvider.class,
				(spec) -> spec.supplier((context) -> parser.named(name, Provider.BUILT_IN))));
	}

}
