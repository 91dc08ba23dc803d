package io.apachemod.config.internal.conf;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import io.apachemod.config.Regex;
import io.apachemod.config.internal.text.TextFiles;

/**
 * Reads the variables that Debian's start script exports from the file {@code envvars},
 * in the server root. No shell runs, so only plain assignments count.
 */
final class EnvvarsFile {

	private static final Pattern ASSIGNMENT = Pattern
		.compile("(?:export\\h+)?(\\w+)=(?:'([^']*)'|\"([^\"`]*)\"|([^\\s'\"`;]*))(?:\\h+#.*|\\h*)");

	private static final Pattern VARIABLE = Pattern.compile("\\$(?:\\{(\\w+)}|(\\w+))");

	private static final int LARGEST = 64 * 1024;

	private EnvvarsFile() {
	}

	static Map<String, String> read(Path directory) {
		Path file = directory.resolve("envvars");
		Map<String, String> values = new HashMap<>();
		try {
			if (!Files.isRegularFile(file) || Files.size(file) > LARGEST) {
				return values;
			}
			// The script works this out for a second instance, as in /etc/apache2-shop
			values.put("SUFFIX", directory.toString().replaceFirst("^/etc/apache2(-.*)|.*", "$1"));
			TextFiles.decode(Files.readAllBytes(file), (guessed) -> {
			}).lines().map(ASSIGNMENT::matcher).filter(Matcher::matches).forEach((line) -> assign(line, values));
			return values;
		}
		catch (IOException ex) {
			// What needs a variable is then refused, or reported, at its own line
			return Map.of();
		}
	}

	private static void assign(Matcher line, Map<String, String> values) {
		String text = VARIABLE.matcher(Regex.group(line, 3) + Regex.group(line, 4))
			.replaceAll((variable) -> Matcher
				.quoteReplacement(values.getOrDefault(Regex.group(variable, 1) + Regex.group(variable, 2), "$")));
		if (text.contains("$") || text.length() > LARGEST) {
			values.remove(line.group(1));
		}
		else {
			values.put(line.group(1), Regex.group(line, 2) + text);
		}
	}

}
