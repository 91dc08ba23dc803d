package io.apachemod.engine;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;

import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.ProtocolFlag;

/** Small filters, well and badly behaved. */
final class TestFilters {

	private TestFilters() {
	}

	static List<Object> all() {
		List<Object> all = new ArrayList<>(List.of(append("A", FilterType.RESOURCE), append("B", FilterType.RESOURCE),
				append("LATE", FilterType.PROTOCOL), hold(), number(), trim()));
		all.add(OutputFilterDefinition.resource("SHOUT",
				(request) -> (brigade, next) -> next.pass(brigade.map(TestFilters::upper))));
		all.add(OutputFilterDefinition.resource("FIRST_ONLY", (request) -> (brigade, next) -> {
			request.outputFilters().remove("FIRST_ONLY");
			return next.pass(brigade.map(TestFilters::upper));
		}));
		all.add(OutputFilterDefinition.resource("DROP",
				(request) -> (brigade, next) -> brigade.hasEos() ? next.pass(Brigade.of(Bucket.eos())) : Mono.empty()));
		all.add(OutputFilterDefinition.resource("SWALLOW_EOS", (request) -> (brigade, next) -> Mono.empty()));
		all.add(OutputFilterDefinition.resource("ERROR_BUCKET",
				(request) -> (brigade, next) -> next.pass(brigade.addFirst(Bucket.error(502)))));
		all.add(OutputFilterDefinition.resource("THROW", (request) -> (brigade, next) -> {
			throw new IllegalStateException("expected by the test");
		}));
		for (ProtocolFlag flag : ProtocolFlag.values()) {
			all.add(OutputFilterDefinition.of(flag.name(), FilterType.RESOURCE, (request) -> {
				request.headersOut().add("X-Ran", flag.name());
				return (brigade, next) -> next.pass(brigade);
			}).protocol(flag));
		}
		return all;
	}

	private static byte[] upper(byte[] bytes) {
		return new String(bytes, StandardCharsets.ISO_8859_1).toUpperCase(Locale.ROOT)
			.getBytes(StandardCharsets.ISO_8859_1);
	}

	private static OutputFilterDefinition append(String name, FilterType type) {
		return OutputFilterDefinition.of(name, type, (request) -> (brigade, next) -> {
			if (brigade.hasEos()) {
				brigade.last().insertBefore(Bucket.of(" " + name.toLowerCase(Locale.ROOT)));
			}
			return next.pass(brigade);
		});
	}

	private static OutputFilterDefinition hold() {
		return OutputFilterDefinition.resource("HOLD", (request) -> {
			Brigade held = Brigade.of();
			return (brigade, next) -> (held.concat(brigade).hasEos() || held.hasFlush()) ? next.pass(held)
					: Mono.empty();
		});
	}

	private static InputFilterDefinition number() {
		return InputFilterDefinition.resource("NUMBER", (request) -> {
			AtomicInteger count = new AtomicInteger();
			return (upstream) -> upstream.readLine(100)
				.map((line) -> (line.length() > 0) ? line.addFirst(Bucket.of(count.incrementAndGet() + " ")) : line);
		});
	}

	private static InputFilterDefinition trim() {
		return InputFilterDefinition.resource("TRIM", (request) -> (upstream) -> {
			request.inputFilters().remove("TRIM");
			return upstream.skipBlankLines().then(upstream.read(4));
		});
	}

}
