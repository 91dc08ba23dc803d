package io.apachemod.mod.compress.internal.coding;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;

import com.aayushatharva.brotli4j.Brotli4jLoader;
import com.aayushatharva.brotli4j.encoder.BrotliOutputStream;
import com.aayushatharva.brotli4j.encoder.Encoder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.apachemod.testing.Bodies;

import static org.assertj.core.api.Assertions.assertThat;

class BrotliDecoderTests {

	@ParameterizedTest
	@CsvSource({ "1,true", "1,false", "4,true", "4,false" })
	void bodyThatEndsWithItsWindowIsComplete(int windows, boolean flushed) throws IOException {
		Brotli4jLoader.ensureAvailability();
		byte[] plain = Bodies.bytes(windows << 16);
		ByteArrayOutputStream encoded = new ByteArrayOutputStream();
		try (OutputStream encoder = new BrotliOutputStream(encoded, Encoder.Parameters.create(5, 16))) {
			encoder.write(plain);
			if (flushed) {
				encoder.flush();
			}
		}
		for (int cut : new int[] { 0, 1 }) {
			ByteBuffer output = ByteBuffer.allocate(plain.length + 1);
			try (BrotliDecoder decoder = new BrotliDecoder()) {
				decoder.decode(ByteBuffer.wrap(encoded.toByteArray(), 0, encoded.size() - cut), output);
				assertThat(decoder.isComplete()).isEqualTo(cut == 0);
			}
			assertThat(output.array()).startsWith(Arrays.copyOf(plain, (cut == 0) ? plain.length : 1));
		}
	}

}
