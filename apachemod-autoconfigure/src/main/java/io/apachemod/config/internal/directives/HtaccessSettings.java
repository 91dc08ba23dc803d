package io.apachemod.config.internal.directives;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Option;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Scope;
import io.apachemod.config.SetChange;
import io.apachemod.config.Setting;

/** The settings that say which .htaccess files are read, and what they may set. */
public final class HtaccessSettings {

	public static final Setting<List<AllowedOverrides>> ALLOW_OVERRIDE = Setting
		.wordRules("allow-override", HtaccessSettings::parseOverrides)
		.directive("AllowOverride")
		.in(Scope.DIRECTORY)
		.help("What .htaccess files may set: All, None, or any of AuthConfig, FileInfo, Indexes, Limit and Options.");

	public static final Setting<List<String>> FILE_NAMES = Setting.words("access-file-name", ".htaccess")
		.directive("AccessFileName")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("The names of .htaccess files; the first that a directory has is read.");

	private HtaccessSettings() {
	}

	/** Tells whether a section itself lets .htaccess files set anything. */
	public static boolean allowsOverrides(Config.Layer section) {
		List<AllowedOverrides> lines = section.own(ALLOW_OVERRIDE);
		return lines != null && !lines.isEmpty() && !lines.get(lines.size() - 1).classes().isEmpty();
	}

	private static AllowedOverrides parseOverrides(Directive line) {
		List<String> classes = new ArrayList<>();
		Set<Option> options = Set.of(Option.values());
		for (String word : line.arguments()) {
			if (StringUtils.startsWithIgnoreCase(word, "Nonfatal=")) {
				line.context().skip("AllowOverride " + word);
				continue;
			}
			String[] parts = word.split("=", 2);
			classes.add(parts[0]);
			if (parts.length == 2) {
				options = SetChange
					.parse(words(line, List.of(parts[1].split(",", -1))), Option.class, Set.of(Option.values()))
					.added();
			}
		}
		return new AllowedOverrides(
				SetChange.parse(words(line, classes), OverrideClass.class, Set.of(OverrideClass.values())).added(),
				options);
	}

	private static Directive words(Directive line, List<String> words) {
		return new Directive(line.name(), words, line.raw(), List.of(), line.context());
	}

	public record AllowedOverrides(Set<OverrideClass> classes, Set<Option> options) {
	}

}
