package io.apachemod.mod.include;

import java.nio.ByteBuffer;
import java.util.Objects;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.filter.OutputFilter;
import io.apachemod.request.Request;

/** Streams one page: passes its text on, and has each tag carried out in its turn. */
final class IncludeFilter implements OutputFilter {

	private final PageOutput output = new PageOutput();

	private final TagScanner scanner;

	private final TagInterpreter interpreter;

	/** How much of the first bucket has been scanned. */
	private int position;

	IncludeFilter(Request request, boolean textPartsOnly) {
		Config config = request.config();
		IfElseStack branches = new IfElseStack();
		this.interpreter = new TagInterpreter(request, textPartsOnly, branches, this.output);
		this.scanner = new TagScanner(config.get(IncludeSettings.START_TAG), config.get(IncludeSettings.END_TAG),
				(int) config.get(IncludeSettings.MAX_TAG_LENGTH).toBytes(), (bytes, offset, length) -> {
					if (branches.isShown()) {
						this.output.write(bytes, offset, length);
					}
				});
	}

	@Override
	public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
		Brigade input = brigade.takeAll();
		this.output.sendTo(next);
		return Mono.defer(() -> advance(input)).repeat(() -> !input.isEmpty()).then(Mono.defer(this.output::pass));
	}

	/** Works through the input until something has to be waited for. */
	private Mono<Void> advance(Brigade input) {
		for (Bucket bucket = input.first(); bucket != null; bucket = input.first()) {
			Tag tag = bucket.isEos() ? this.scanner.end() : bucket.isMetadata() ? null : scan(bucket);
			if (tag != null) {
				Mono<Void> waiting = this.interpreter.run(tag);
				if (waiting != null) {
					return waiting;
				}
			}
			else if (bucket.isMetadata()) {
				this.output.add(bucket);
			}
			else {
				this.position = 0;
				Brigade.of(bucket).clear();
			}
			if (this.output.isFull() && !input.isEmpty() && !Objects.requireNonNull(input.first()).isEos()) {
				return this.output.pass();
			}
		}
		return Mono.empty();
	}

	/** Takes a new view each time, as lent bytes may move while a tag is waited for. */
	private @Nullable Tag scan(Bucket bucket) {
		ByteBuffer bytes = bucket.bytes().position(this.position);
		Tag tag = this.scanner.scan(bytes);
		this.position = bytes.position();
		return tag;
	}

}
