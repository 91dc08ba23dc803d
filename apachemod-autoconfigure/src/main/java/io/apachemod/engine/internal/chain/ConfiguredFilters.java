package io.apachemod.engine.internal.chain;

import java.util.List;

import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.filter.MediaTypePatterns;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.request.Request;

/** Places the filters that the configuration names. */
public final class ConfiguredFilters implements InsertFilterHook {

	private static final Setting<List<String>> INPUT = Setting.words("filters.input")
		.directive("SetInputFilter")
		.override(OverrideClass.FILE_INFO)
		.help("Filters for request bodies; the first is nearest the handler.");

	private static final Setting<List<String>> OUTPUT = Setting.words("filters.output")
		.directive("SetOutputFilter")
		.override(OverrideClass.FILE_INFO)
		.help("Filters for response bodies; the first is nearest the handler.");

	private static final Setting<List<ByType>> BY_TYPE = Setting
		.rules("filters.by-type", ByType::parse, "filter", "types")
		.directive("AddOutputFilterByType")
		.override(OverrideClass.FILE_INFO)
		.help("Filters for responses of some media types, as in 'DEFLATE text/html text/css'.");

	public static ModuleSettings settings(FilterRegistry registry) {
		return ModuleSettings.of(INPUT, OUTPUT, BY_TYPE)
			.named("filter")
			.checkingWithServer(INPUT, (names, server) -> names.forEach((name) -> registry.input(name, server)))
			.checkingWithServer(OUTPUT, (names, server) -> names.forEach((name) -> registry.output(name, server)))
			.checkingWithServer(BY_TYPE, (rules, server) -> rules
				.forEach((rule) -> rule.filters().forEach((name) -> registry.output(name, server))));
	}

	@Override
	public void insertFilters(Request request) {
		Config config = request.config();
		config.get(INPUT).forEach((name) -> request.inputFilters().add(name));
		config.get(OUTPUT).forEach(request.outputFilters()::add);
		for (ByType rule : config.get(BY_TYPE)) {
			rule.filters().forEach((name) -> request.outputFilters().addByType(name, rule.types()));
		}
	}

	private record ByType(List<String> filters, MediaTypePatterns types) {

		static ByType parse(Directive line) {
			line.expect(2, "filter[;filter...] type [type...]");
			return new ByType(List.of(StringUtils.tokenizeToStringArray(line.get(0), ";")),
					MediaTypePatterns.of(line.from(1)));
		}

	}

}
