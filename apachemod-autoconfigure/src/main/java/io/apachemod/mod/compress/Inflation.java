package io.apachemod.mod.compress;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Undoes the codings of one body, a buffer at a time, so that memory does not grow with
 * what it decodes to.
 */
final class Inflation {

	static final int MOST_LAYERS = 3;

	private final Pool pool;

	private final int bufferSize;

	private final List<Layer> layers = new ArrayList<>();

	private final Observer observer;

	private long fed;

	/**
	 * @param decoders in the order that the codings were applied
	 */
	Inflation(Request request, List<Supplier<ContentCoding.Decoder>> decoders, Observer observer) {
		this.pool = request.pool();
		this.bufferSize = (int) request.config().get(CompressionSettings.BUFFER_SIZE).toBytes();
		this.observer = observer;
		for (Supplier<ContentCoding.Decoder> factory : decoders) {
			ContentCoding.Decoder decoder = factory.get();
			this.pool.onEnd(decoder);
			this.layers.add(0, new Layer(decoder));
		}
	}

	/** Returns the codings that headers name, in the order that they were applied. */
	static List<String> codingsOf(Table headers) {
		return headers.elements(HttpHeaders.CONTENT_ENCODING)
			.stream()
			.map(Codings::canonical)
			.filter((name) -> !name.equals("identity"))
			.toList();
	}

	/** Takes more input. Call it only when {@link #next()} has no more. */
	void feed(byte[] bytes) {
		this.layers.get(0).input = ByteBuffer.wrap(bytes);
		this.fed += bytes.length;
	}

	/**
	 * Returns the next decoded bytes, or {@code null} if more input is needed.
	 * @throws UncheckedIOException if the input is corrupt
	 */
	byte @Nullable [] next() {
		Optional<byte[]> next = this.pool.ifAlive(() -> {
			try {
				return Optional.ofNullable(next(this.layers.size() - 1));
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		});
		return (next != null) ? next.orElse(null) : null;
	}

	private byte @Nullable [] next(int index) throws IOException {
		Layer layer = this.layers.get(index);
		ByteBuffer output = layer.output;
		while (true) {
			int before = layer.input.remaining();
			layer.decoder.decode(layer.input, output.clear());
			if (output.position() > 0) {
				long earlier = layer.produced;
				layer.produced += output.position();
				this.observer.decoded(this.fed - this.layers.get(0).input.remaining(), layer.produced,
						layer.produced / this.bufferSize > earlier / this.bufferSize);
				byte[] decoded = new byte[output.position()];
				output.flip().get(decoded);
				return decoded;
			}
			if (layer.input.hasRemaining()) {
				if (layer.input.remaining() == before) {
					throw new IOException("Bytes follow the end of the encoded data");
				}
				continue;
			}
			byte[] more = (index > 0) ? next(index - 1) : null;
			if (more == null) {
				return null;
			}
			layer.input = ByteBuffer.wrap(more);
		}
	}

	/**
	 * Says that the input has ended. No input at all counts as an empty body.
	 * @throws UncheckedIOException if it was cut short
	 */
	void end() {
		if (this.fed > 0 && !Boolean.TRUE
			.equals(this.pool.ifAlive(() -> this.layers.stream().allMatch((layer) -> layer.decoder.isComplete())))) {
			throw new UncheckedIOException(new IOException("The encoded data is cut short"));
		}
	}

	/** Is told of each step of each layer, and may throw to stop the work. */
	interface Observer {

		void decoded(long consumedOfBody, long producedByLayer, boolean bufferFilled);

	}

	private final class Layer {

		final ContentCoding.Decoder decoder;

		final ByteBuffer output = ByteBuffer.allocate(Inflation.this.bufferSize);

		ByteBuffer input = ByteBuffer.allocate(0);

		long produced;

		Layer(ContentCoding.Decoder decoder) {
			this.decoder = decoder;
		}

	}

}
