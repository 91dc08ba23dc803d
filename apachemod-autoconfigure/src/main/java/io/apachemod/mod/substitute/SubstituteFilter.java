package io.apachemod.mod.substitute;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;

import reactor.core.publisher.Mono;

import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.filter.OutputFilter;

/**
 * Replaces a line at a time. It holds an unfinished line past a FLUSH too, or a match
 * could depend on timing.
 */
final class SubstituteFilter implements OutputFilter {

	static final Setting<DataSize> MAX_LINE_LENGTH = Setting.size("substitute.max-line-length", "1MB", "1B", "256MB")
		.directive("SubstituteMaxLineLength")
		.override(OverrideClass.FILE_INFO)
		.help("Longest line that SUBSTITUTE reads or makes. A longer one fails the response.");

	/**
	 * Replacements can make a body many times larger, so no more than this is worked on
	 * before a pass.
	 */
	private static final int STEP = 16 * 1024;

	/**
	 * For a step, and again for each megabyte of its line. One search is bounded, but a
	 * line takes one for each match, and the event loop waits for them all.
	 */
	private static final Duration PATIENCE = Duration.ofSeconds(2);

	private final List<Substitution> rules;

	private final long limit;

	private final StringBuilder line = new StringBuilder();

	private long deadline;

	SubstituteFilter(Config config) {
		this.rules = Substitution.of(config);
		this.limit = config.get(MAX_LINE_LENGTH).toBytes();
	}

	@Override
	public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
		Brigade rest = brigade.takeAll();
		return Mono.defer(() -> next.pass(replace((rest.length() > 4 * STEP) ? rest.take(STEP) : rest.takeAll())))
			.repeat(() -> !rest.isEmpty())
			.then();
	}

	private Brigade replace(Brigade part) {
		this.deadline = System.nanoTime() + PATIENCE.toNanos() * (1 + (this.line.length() >> 20));
		Brigade result = Brigade.of();
		StringBuilder done = new StringBuilder();
		for (Bucket bucket : part) {
			if (!bucket.isMetadata()) {
				read(StandardCharsets.ISO_8859_1.decode(bucket.bytes()).toString(), done);
				continue;
			}
			if (bucket.isEos() && !this.line.isEmpty()) {
				endLine(done);
			}
			emit(done, result).add(bucket);
		}
		part.clear();
		return emit(done, result);
	}

	private static Brigade emit(StringBuilder done, Brigade result) {
		if (!done.isEmpty()) {
			result.add(Bucket.of(done.toString().getBytes(StandardCharsets.ISO_8859_1)));
			done.setLength(0);
		}
		return result;
	}

	private void read(String text, StringBuilder done) {
		int start = 0;
		while (start < text.length()) {
			int lineFeed = text.indexOf('\n', start);
			int end = (lineFeed < 0) ? text.length() : lineFeed + 1;
			requireShort(this.line.length() + end - start);
			this.line.append(text, start, end);
			if (lineFeed >= 0) {
				endLine(done);
			}
			start = end;
		}
	}

	private void endLine(StringBuilder done) {
		String text = this.line.toString();
		this.line.setLength(0);
		for (Substitution rule : this.rules) {
			text = rule.apply(text, this::requireWithinLimits);
			requireWithinLimits(text.length());
		}
		done.append(text);
	}

	private void requireWithinLimits(int length) {
		requireShort(length);
		Assert.state(System.nanoTime() - this.deadline < 0, "The Substitute rules take too long on this body");
	}

	private void requireShort(int length) {
		Assert.state(length <= this.limit,
				() -> "A line is longer than the " + this.limit + " bytes of SubstituteMaxLineLength");
	}

}
