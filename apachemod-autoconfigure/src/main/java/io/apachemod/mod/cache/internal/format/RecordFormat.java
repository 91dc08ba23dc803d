package io.apachemod.mod.cache.internal.format;

import java.io.ByteArrayOutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Stored records: a magic number and a version, then fields, then a CRC-32C of it all.
 */
public final class RecordFormat {

	private static final int FRAME = 3 * Integer.BYTES;

	private RecordFormat() {
	}

	/**
	 * Returns {@code null} for a record that is damaged, or of another kind or version.
	 */
	public static <T> @Nullable T read(byte[] bytes, int magic, int version, Function<Input, T> fields) {
		ByteBuffer buffer = ByteBuffer.wrap(bytes);
		int end = bytes.length - Integer.BYTES;
		if (bytes.length < FRAME || buffer.getInt() != magic || buffer.getInt() != version
				|| buffer.getInt(end) != checksum(bytes, end)) {
			return null;
		}
		try {
			return fields.apply(new Input(buffer.limit(end)));
		}
		catch (BufferUnderflowException | IllegalArgumentException ex) {
			return null;
		}
	}

	private static int checksum(byte[] bytes, int length) {
		CRC32C crc = new CRC32C();
		crc.update(bytes, 0, length);
		return (int) crc.getValue();
	}

	public static final class Output {

		private final ByteArrayOutputStream bytes = new ByteArrayOutputStream(512);

		public Output(int magic, int version) {
			integer(magic).integer(version);
		}

		private Output integer(int value) {
			this.bytes.writeBytes(ByteBuffer.allocate(Integer.BYTES).putInt(value).array());
			return this;
		}

		Output number(long value) {
			return integer((int) (value >>> 32)).integer((int) value);
		}

		Output flag(boolean value) {
			this.bytes.write(value ? 1 : 0);
			return this;
		}

		public Output bytes(byte[] value) {
			integer(value.length).bytes.writeBytes(value);
			return this;
		}

		Output text(String value) {
			return bytes(value.getBytes(StandardCharsets.UTF_8));
		}

		public <T> Output list(Collection<T> items, Consumer<T> item) {
			integer(items.size());
			items.forEach(item);
			return this;
		}

		Output map(Map<String, String> map) {
			return list(map.entrySet(), (pair) -> text(pair.getKey()).text(pair.getValue()));
		}

		public byte[] finish() {
			return integer(checksum(this.bytes.toByteArray(), this.bytes.size())).bytes.toByteArray();
		}

	}

	public static final class Input {

		private final ByteBuffer buffer;

		Input(ByteBuffer buffer) {
			this.buffer = buffer;
		}

		private int count() {
			int count = this.buffer.getInt();
			Assert.isTrue(count >= 0 && count <= this.buffer.remaining(), "A count is larger than the record");
			return count;
		}

		long number() {
			return this.buffer.getLong();
		}

		boolean flag() {
			return this.buffer.get() != 0;
		}

		public byte[] bytes() {
			byte[] value = new byte[count()];
			this.buffer.get(value);
			return value;
		}

		String text() {
			return new String(bytes(), StandardCharsets.UTF_8);
		}

		public <T> List<T> list(Supplier<T> item) {
			return Stream.generate(item).limit(count()).toList();
		}

		Map<String, String> map() {
			Map<String, String> map = new TreeMap<>();
			list(() -> Map.entry(text(), text())).forEach((pair) -> map.put(pair.getKey(), pair.getValue()));
			return map;
		}

	}

}
