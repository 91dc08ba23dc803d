package io.apachemod.mod.compress.internal.coding;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;
import io.apachemod.pool.Cleanup;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Undoes the codings of one body, a buffer at a time, so that memory does not grow with
 * what it decodes to.
 */
public final class BodyDecoder {

	public static final int MOST_LAYERS = 3;

	private final Pool pool;

	private final int bufferSize;

	private final List<Layer> layers = new ArrayList<>();

	private final List<Cleanup> cleanups = new ArrayList<>();

	private final Observer observer;

	private boolean ended;

	private long fed;

	/**
	 * @param names known codings, in the order that they were applied
	 */
	public BodyDecoder(Request request, List<String> names, CodingRegistry codings, Observer observer) {
		this.pool = request.pool();
		this.bufferSize = (int) request.config().get(CompressionSettings.BUFFER_SIZE).toBytes();
		this.observer = observer;
		for (String name : names) {
			ContentCoding.Decoder decoder = Objects.requireNonNull(codings.decoders().get(name)).get();
			Layer layer = new Layer(decoder, codings.budget().reserveAnyway(decoder.memory(0)));
			this.cleanups.add(this.pool.onEnd(layer));
			this.layers.add(0, layer);
		}
	}

	/** Returns the codings that headers name, in the order that they were applied. */
	public static List<String> codingsOf(Table headers) {
		return headers.elements(HttpHeaders.CONTENT_ENCODING)
			.stream()
			.map(CodingRegistry::canonical)
			.filter((name) -> !name.equals("identity"))
			.toList();
	}

	/** Takes more input. Call it only when {@link #next()} has no more. */
	public void feed(byte[] bytes) {
		this.layers.get(0).input = ByteBuffer.wrap(bytes);
		this.fed += bytes.length;
	}

	/**
	 * Returns the next decoded bytes, or {@code null} if more input is needed.
	 * @throws UncheckedIOException if the input is corrupt
	 */
	public byte @Nullable [] next() {
		if (this.ended) {
			return null;
		}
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
				layer.reservation.resize(layer.decoder.memory(layer.produced));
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
	 * Says that the input has ended, and frees the decoders, as the response may last. No
	 * input at all counts as an empty body.
	 * @throws UncheckedIOException if it was cut short
	 */
	public void end() {
		if (!this.ended && this.fed > 0 && !Boolean.TRUE
			.equals(this.pool.ifAlive(() -> this.layers.stream().allMatch((layer) -> layer.decoder.isComplete())))) {
			throw new UncheckedIOException(new IOException("The encoded data is cut short"));
		}
		this.ended = true;
		this.cleanups.forEach(Cleanup::run);
	}

	/** Is told of each step of each layer, and may throw to stop the work. */
	public interface Observer {

		void decoded(long consumedOfBody, long producedByLayer, boolean bufferFilled);

	}

	private final class Layer implements AutoCloseable {

		final ContentCoding.Decoder decoder;

		final MemoryBudget.Reservation reservation;

		final ByteBuffer output = ByteBuffer.allocate(BodyDecoder.this.bufferSize);

		ByteBuffer input = ByteBuffer.allocate(0);

		long produced;

		Layer(ContentCoding.Decoder decoder, MemoryBudget.Reservation reservation) {
			this.decoder = decoder;
			this.reservation = reservation;
		}

		@Override
		public void close() {
			try (this.reservation) {
				this.decoder.close();
			}
		}

	}

}
