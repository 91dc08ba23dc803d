package io.apachemod.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

import com.aayushatharva.brotli4j.Brotli4jLoader;
import com.aayushatharva.brotli4j.encoder.Encoder;
import io.netty.buffer.UnpooledByteBufAllocator;

/**
 * Prints how many times a second brotli4j encodes a file, with the starter's default
 * settings and no server.
 */
final class EncoderAlone {

	private EncoderAlone() {
	}

	public static void main(String[] args) throws IOException {
		Brotli4jLoader.ensureAvailability();
		// As the starter does, so that glibc keeps the encoder's memory
		UnpooledByteBufAllocator.DEFAULT.directBuffer(4 * 1024 * 1024).release();
		byte[] body = Files.readAllBytes(Path.of(args[0]));
		double[] rates = new double[5];
		for (int round = 0; round < rates.length; round++) {
			long begun = System.nanoTime();
			for (int i = 0; i < 500; i++) {
				Encoder.compress(body, Encoder.Parameters.create(5, 18));
			}
			rates[round] = 500e9 / (System.nanoTime() - begun);
		}
		Arrays.sort(rates);
		System.out.println(rates[rates.length / 2]);
	}

}
