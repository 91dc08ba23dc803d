package io.apachemod.mod.env;

import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.httpd.SpecialVariables;
import io.apachemod.support.internal.httpd.SpecialVariables.Phase;

/** SetEnv, UnsetEnv and PassEnv. */
final class EnvRules {

	static final Setting<List<Consumer<Table>>> RULES = Setting.rules("set-env", EnvRules::parse)
		.directive("SetEnv", "UnsetEnv", "PassEnv")
		.override(OverrideClass.FILE_INFO)
		.help("Variables to set in fixups, each 'name [value]'; also UnsetEnv and PassEnv lines.");

	private static final Function<Config, Table> VARIABLES = EnvRules::variables;

	private EnvRules() {
	}

	private static Consumer<Table> parse(Directive line) {
		if (line.name().equals("SetEnv")) {
			SpecialVariables.check(line.expect(1, 2, "name [value]").get(0), Phase.FIXUPS, line);
			return (variables) -> variables.set(line.get(0), (line.size() == 2) ? line.get(1) : "");
		}
		List<String> names = line.expect(1, "name...").arguments();
		if (line.name().equals("UnsetEnv")) {
			return (variables) -> names.forEach(variables::unset);
		}
		names.forEach((name) -> SpecialVariables.check(name, Phase.FIXUPS, line));
		return (variables) -> names.stream()
			.filter(System.getenv()::containsKey)
			.forEach((name) -> variables.set(name, System.getenv(name)));
	}

	private static Table variables(Config config) {
		Table variables = new Table();
		config.get(RULES).forEach((rule) -> rule.accept(variables));
		return variables;
	}

	static Outcome fixUp(Request request) {
		request.config().derive(VARIABLES).forEach((name, values) -> request.env().set(name, values.get(0)));
		return Outcome.DECLINED;
	}

}
