package io.apachemod.mod.log;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;

import io.apachemod.config.Directive;
import io.apachemod.config.Regex;
import io.apachemod.support.internal.httpd.Strftime;

/** Writes the files that httpd's rotatelogs would, by time, by size or by both. */
final class RotatingLog implements LogWriter.Destination {

	private final Plan plan;

	private final Clock clock;

	private @Nullable Path current;

	private long period;

	private int opened;

	RotatingLog(Plan plan, Clock clock) {
		this.plan = plan;
		this.clock = clock;
	}

	@Override
	public void write(List<String> lines) throws IOException {
		if (lines.isEmpty()) {
			return;
		}
		Instant instant = this.clock.instant();
		ZoneOffset offset = this.plan.zone().getRules().getOffset(instant);
		long now = instant.getEpochSecond() + offset.getTotalSeconds();
		long period = (this.plan.seconds() > 0) ? now - now % this.plan.seconds() : 0;
		Path file = this.current;
		boolean full = file != null && this.plan.bytes() > 0 && Files.exists(file)
				&& Files.size(file) > this.plan.bytes();
		if (file == null || full || period != this.period) {
			file = open((this.plan.seconds() > 0) ? period : now, offset);
			this.current = file;
			this.period = period;
		}
		LogTargets.append(file, lines);
	}

	private Path open(long start, ZoneOffset offset) throws IOException {
		String name = this.plan.file().toString();
		boolean first = this.current == null;
		if (name.contains("%")) {
			name = new Strftime(name).format(LocalDateTime.ofEpochSecond(start, 0, ZoneOffset.UTC).atZone(offset));
		}
		else if (this.plan.count() > 0) {
			name += (this.opened == 0) ? "" : "." + this.opened;
			this.opened = (this.opened + 1) % this.plan.count();
		}
		else if (!this.plan.truncates()) {
			name += String.format(Locale.ROOT, ".%010d", start);
		}
		Path file = Path.of(name);
		if (this.plan.makesDirectories()) {
			Files.createDirectories(file.resolveSibling(""));
		}
		// Unlike rotatelogs, a start or a reload never empties a file
		if (!first && (this.plan.truncates() || this.plan.count() > 0)) {
			Files.write(file, List.of());
		}
		return file;
	}

	/**
	 * The arguments of rotatelogs.
	 *
	 * @param count how many names are used in turn; zero for no such limit
	 */
	record Plan(Path file, long seconds, long bytes, ZoneId zone, int count, boolean truncates,
			boolean makesDirectories) {

		private static final String SYNTAX = "Write it as: |rotatelogs [-l] [-D] [-t] [-n count] file seconds|size(B|K|M|G) [minutes from UTC]";

		/** As cronolog does: the name says when a new file begins. */
		static Plan ofTemplate(Path file) {
			Assert.isTrue(file.toString().contains("%"), "Its name has no date in it. Log to the file itself.");
			return new Plan(file, 1, 0, ZoneId.systemDefault(), 0, false, true);
		}

		static Plan parse(List<String> arguments, Directive line) {
			Deque<String> words = new ArrayDeque<>(arguments);
			StringBuilder flags = new StringBuilder();
			int count = 0;
			while (!words.isEmpty() && words.getFirst().startsWith("-")) {
				Matcher option = Pattern.compile("-([lDtTfcve]*)(?:([nLp])(.*))?").matcher(words.removeFirst());
				Assert.isTrue(option.matches(), SYNTAX);
				flags.append(option.group(1)).append(Regex.group(option, 2));
				String value = "".equals(option.group(3)) ? words.pollFirst() : option.group(3);
				if ("n".equals(option.group(2))) {
					Assert.isTrue(value != null && value.matches("[1-9]\\d{0,5}"), SYNTAX);
					count = Integer.parseInt(value);
				}
			}
			flags.chars()
				.filter((flag) -> "Lpefc".indexOf(flag) >= 0)
				.forEach((flag) -> line.context().skip("-" + (char) flag + " of rotatelogs"));
			Assert.isTrue(words.size() >= 2, SYNTAX);
			Path file = line.context().resolve(words.removeFirst());
			long seconds = (!words.isEmpty() && words.getFirst().matches("[1-9]\\d{0,9}"))
					? Long.parseLong(words.removeFirst()) : 0;
			long bytes = (!words.isEmpty() && words.getFirst().matches("[1-9]\\d{0,8}[BKMG]"))
					? DataSize.parse(words.removeFirst().replaceFirst("[KMG]$", "$0B")).toBytes() : 0;
			int minutes = (!words.isEmpty() && words.getFirst().matches("[+-]?\\d{1,3}"))
					? Integer.parseInt(words.removeFirst()) : 0;
			Assert.isTrue(words.isEmpty() && seconds + bytes > 0, SYNTAX);
			return new Plan(file, seconds, bytes,
					(flags.indexOf("l") >= 0) ? ZoneId.systemDefault() : ZoneOffset.ofTotalSeconds(minutes * 60), count,
					flags.indexOf("t") >= 0 || flags.indexOf("T") >= 0, flags.indexOf("D") >= 0);
		}

	}

}
