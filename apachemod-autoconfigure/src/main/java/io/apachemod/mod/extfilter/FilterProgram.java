package io.apachemod.mod.extfilter;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.Names;
import io.apachemod.config.Regex;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** One ExtFilterDefine line. */
record FilterProgram(String name, List<String> command, boolean input, FilterType type, int order,
		@Nullable String inType, @Nullable String outType, boolean preservesLength, @Nullable String enableEnv,
		@Nullable String disableEnv) {

	static final Setting<List<FilterProgram>> DEFINITIONS = Setting.rules("ext-filter.define", FilterProgram::parse)
		.directive("ExtFilterDefine")
		.in(Scope.SERVER)
		.help("Programs as filters, each 'name cmd=\"/path/to/program argument\"' and then mode, intype, outtype, ftype, enableenv, disableenv or preservescontentlength.");

	private static final List<String> KEYS = List.of("cmd", "mode", "intype", "outtype", "ftype", "enableenv",
			"disableenv", "preservescontentlength");

	private static final Pattern PARAMETER = Pattern
		.compile("\\s*+([^\\s=]++)(?:=(?:\"((?:[^\"\\\\]++|\\\\.)*+)\"|([^\\s\"]\\S*+)))?(?=\\s|\\z)");

	private static final Pattern WORD = Pattern
		.compile("'([^']*+)'|\"((?:[^\"\\\\]++|\\\\.)*+)\"|((?:[^\\s\\\\]++|\\\\.?)++)");

	/** httpd's number for the first type, and the step to each next one. */
	private static final int TYPE_STEP = 10;

	private static FilterProgram parse(Directive line) {
		Map<String, String> given = parameters(line.expect(2, "name cmd=\"program argument...\" [parameter...]")
			.raw()
			.strip()
			.replaceFirst("\\S+", ""));
		String mode = given.getOrDefault("mode", "output").toLowerCase(Locale.ROOT);
		Assert.isTrue(mode.matches("input|output"), "The mode is input or output.");
		String number = given.getOrDefault("ftype", "10");
		Assert.isTrue(number.matches("[1-6]\\d"),
				"ftype is a number from 10 to 69: 10 for a resource filter, 20 for one on the content as a whole.");
		int type = Integer.parseInt(number);
		// In httpd compression is 20, and what has a higher number sees its result
		int order = (type % TYPE_STEP > 0 && type / TYPE_STEP == 2) ? OutputFilterDefinition.CODING_ORDER + type
				: type % TYPE_STEP;
		return new FilterProgram(line.get(0), command(given.getOrDefault("cmd", ""), line), mode.equals("input"),
				List.of(FilterType.values()).get(type / TYPE_STEP - 1), order, given.get("intype"),
				given.get("outtype"), given.containsKey("preservescontentlength"), given.get("enableenv"),
				given.get("disableenv"));
	}

	private static Map<String, String> parameters(String text) {
		Map<String, String> given = new HashMap<>();
		Matcher parameter = PARAMETER.matcher(text);
		for (int start = 0; start < text.length(); start = parameter.end()) {
			Assert.isTrue(parameter.region(start, text.length()).lookingAt(),
					"Write each parameter as key=value, or as key=\"a value with spaces\".");
			String key = parameter.group(1).toLowerCase(Locale.ROOT);
			String value = Regex.group(parameter, 2).replace("\\\"", "\"") + Regex.group(parameter, 3);
			Assert.isTrue(KEYS.contains(key), () -> Names.unknown("parameter", key, KEYS));
			Assert.isTrue(value.isEmpty() == key.equals("preservescontentlength"),
					() -> key + (value.isEmpty() ? " needs a value." : " takes no value."));
			given.put(key, value);
		}
		return given;
	}

	/** Words are split here, and no shell ever sees them. */
	private static List<String> command(String text, Directive line) {
		List<String> words = WORD.matcher(text)
			.results()
			.map((word) -> Regex.group(word, 1)
					+ (Regex.group(word, 2) + Regex.group(word, 3)).replaceAll("\\\\([\\\\\"' ])", "$1"))
			.collect(Collectors.toCollection(ArrayList::new));
		Assert.isTrue(!words.isEmpty(), "It needs cmd=\"/path/to/program\".");
		// A missing program is for Onfail to deal with, as in httpd
		if (words.get(0).contains("/")) {
			words.set(0, line.context().resolve(words.get(0)).toString());
		}
		return List.copyOf(words);
	}

	boolean appliesTo(Request request, Table headers) {
		return (this.enableEnv == null || request.env().containsHeader(this.enableEnv))
				&& (this.disableEnv == null || !request.env().containsHeader(this.disableEnv))
				&& (this.inType == null || this.inType.equalsIgnoreCase(headers.mediaType()));
	}

}
