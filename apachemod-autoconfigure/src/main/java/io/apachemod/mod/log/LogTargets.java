package io.apachemod.mod.log;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Clock;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.Regex;

/** Reads where a log goes. No program is started: the usual ones are stood in for. */
final class LogTargets {

	private static final Pattern CONSOLE = Pattern.compile("/dev/std(out|err)|/(dev|proc/(self|1))/fd/[12]");

	private static final Pattern CAT = Pattern.compile("(?:\\S*/)?cat(?: -u?)?(?: 1?>>? ?(\\S+))?");

	private LogTargets() {
	}

	static Target parse(Directive line) {
		String text = line.get(0);
		if (text.matches("slf4j(:.+)?")) {
			Log logger = LogFactory.getLog(text.contains(":") ? text.substring(6) : "io.apachemod.access");
			return new Target(text, null, (clock) -> (lines) -> lines.forEach(logger::info));
		}
		if (!text.startsWith("|")) {
			return file(text, line);
		}
		List<String> words = Pattern.compile("\"([^\"]*)\"|'([^']*)'|(\\S+)")
			.matcher(text.replaceFirst("^\\|[|$]?\\s*(exec\\s+)?", ""))
			.results()
			.map((word) -> Regex.group(word, 1) + Regex.group(word, 2) + Regex.group(word, 3))
			.toList();
		Matcher cat = CAT.matcher(String.join(" ", words));
		if (cat.matches()) {
			return file((cat.group(1) == null) ? "/dev/stdout" : cat.group(1).replaceFirst("^&", "/dev/fd/"), line);
		}
		String program = words.isEmpty() ? "" : words.get(0).replaceAll("^.*[/\\\\]|\\.exe$", "");
		Assert.isTrue(program.matches("rotatelogs2?") || (program.equals("cronolog") && words.size() == 2),
				"apachemod starts no programs, and stands in only for rotatelogs, cat, and cronolog with no options. "
						+ "Log to a file, or to slf4j.");
		RotatingLog.Plan plan = program.equals("cronolog")
				? RotatingLog.Plan.ofTemplate(line.context().resolve(words.get(1)))
				: RotatingLog.Plan.parse(words.subList(1, words.size()), line);
		// A directory that is made as needed cannot be checked beforehand
		boolean fixed = !plan.makesDirectories() && !String.valueOf(plan.file().getParent()).contains("%");
		return new Target(program + " " + plan.file(), fixed ? plan.file() : null,
				(clock) -> new RotatingLog(plan, clock));
	}

	/** A console may be a socket, or another user's pipe, which cannot be opened anew. */
	private static Target file(String name, Directive line) {
		if (CONSOLE.matcher(name).matches()) {
			boolean error = name.endsWith("err") || name.endsWith("2");
			return new Target(name, null,
					(clock) -> (lines) -> lines.forEach((error ? System.err : System.out)::println));
		}
		Path file = line.context().resolve(name);
		return new Target(file.toString(), file, (clock) -> (lines) -> append(file, lines));
	}

	/** A file is opened for each batch, so one that has been rotated is made anew. */
	static void append(Path file, List<String> lines) throws IOException {
		Files.write(file, lines, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
	}

	/**
	 * Where a log goes.
	 *
	 * @param file what must be writable, if anything
	 */
	record Target(String name, @Nullable Path file, Function<Clock, LogWriter.Destination> opener) {

		/** Leaves no file behind. */
		boolean seemsWritable() {
			if (this.file == null) {
				return true;
			}
			Path directory = this.file.resolveSibling("");
			return Files.exists(this.file) ? Files.isWritable(this.file) && !Files.isDirectory(this.file)
					: Files.isDirectory(directory) && Files.isWritable(directory);
		}

	}

}
