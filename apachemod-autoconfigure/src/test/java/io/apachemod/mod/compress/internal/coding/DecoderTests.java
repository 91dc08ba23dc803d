package io.apachemod.mod.compress.internal.coding;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.CRC32;

import com.aayushatharva.brotli4j.encoder.Encoder;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

/** Where the libraries' decoders need more care than their signatures show. */
class DecoderTests {

	private final ByteBuffer output = ByteBuffer.allocate(8096);

	@BeforeAll
	static void load() {
		new BrotliCoding().load();
	}

	private int decode(ContentCoding.Decoder decoder, byte[] bytes) throws IOException {
		ByteBuffer input = ByteBuffer.wrap(bytes);
		int total = 0;
		int before;
		do {
			before = input.remaining();
			decoder.decode(input, this.output.clear());
			total += this.output.position();
		}
		while (this.output.position() > 0 || input.remaining() < before);
		return total;
	}

	@ParameterizedTest
	@ValueSource(ints = { 10, 16, 18 })
	void brotliPutsOutWhatItsLastByteStandsFor(int window) throws IOException {
		for (int length = 1000; length < 1_000_000; length += length / 5) {
			try (ContentCoding.Decoder decoder = new BrotliDecoder()) {
				assertThat(decode(decoder, Encoder.compress(new byte[length], Encoder.Parameters.create(5, window))))
					.isEqualTo(length);
				assertThat(decoder.isComplete()).isTrue();
			}
		}
	}

	/** As when flushes come, or an outer coding gathers a block. */
	@ParameterizedTest
	@ValueSource(strings = { "br", "zstd", "gzip", "deflate" })
	void anyNumberOfCallsWithNoInputDoNoHarm(String coding) throws IOException {
		byte[] encoded = Coded.encode(coding, Bodies.bytes(5 * 8096));
		try (CodingRegistry codings = new CodingRegistry(List.of());
				ContentCoding.Decoder decoder = codings.decoders().get(coding).get()) {
			int total = 0;
			for (byte next : encoded) {
				total += decode(decoder, new byte[] { next });
				for (int i = 0; i < 20; i++) {
					total += decode(decoder, new byte[0]);
				}
			}
			assertThat(total).isEqualTo(5 * 8096);
			assertThat(decoder.isComplete()).isTrue();
		}
	}

	/**
	 * Each frame holds one raw byte. The last two are of zstd 0.7, with a window of 128
	 * MB.
	 */
	@ParameterizedTest
	@CsvSource({ "28b52ffd006809000061, true", "28b52ffd007009000061, false",
			"502a4d180000000028b52ffd006809000061, true", "27b52ffd008840000161c00000, false",
			"28b52ffd00680900006127b52ffd008840000161c00000, false" })
	void zstdKeepsToAWindowOf8Mb(String frames, boolean taken) throws IOException {
		byte[] bytes = HexFormat.of().parseHex(frames);
		try (ContentCoding.Decoder decoder = new ZstdCoding().decoders().get()) {
			if (taken) {
				assertThat(decode(decoder, bytes)).isOne();
			}
			else {
				assertThatIOException().isThrownBy(() -> decode(decoder, bytes));
			}
		}
	}

	/** With no optional field, and with all of them. */
	@ParameterizedTest
	@ValueSource(strings = { "1f8b0802000000000003", "1f8b081e000000000003020061626e006300" })
	void gzipHeaderMustHaveItsChecksum(String fields) throws IOException {
		byte[] header = HexFormat.of().parseHex(fields);
		CRC32 checksum = new CRC32();
		checksum.update(header);
		byte[] plain = Coded.encode("gzip", new byte[100]);
		byte[] member = ByteBuffer.allocate(header.length + 2 + plain.length - 10)
			.order(ByteOrder.LITTLE_ENDIAN)
			.put(header)
			.putShort((short) checksum.getValue())
			.put(plain, 10, plain.length - 10)
			.array();
		for (int damaged : List.of(4, header.length - 2, header.length, header.length + 1)) {
			try (ContentCoding.Decoder decoder = new GzipDecoder()) {
				assertThat(decode(decoder, member) + decode(decoder, plain) + decode(decoder, member)).isEqualTo(300);
				byte[] wrong = member.clone();
				wrong[damaged] ^= 1;
				assertThatIOException().isThrownBy(() -> decode(decoder, wrong)).withMessageContaining("gzip header");
			}
		}
	}

}
