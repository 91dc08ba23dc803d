package io.apachemod.testing;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

import com.aayushatharva.brotli4j.Brotli4jLoader;
import com.aayushatharva.brotli4j.decoder.BrotliInputStream;
import com.aayushatharva.brotli4j.encoder.BrotliOutputStream;
import com.aayushatharva.brotli4j.encoder.Encoder;
import com.github.luben.zstd.ZstdInputStream;
import com.github.luben.zstd.ZstdOutputStream;

/**
 * Encodes and decodes with the libraries' own streams, and none of the product's code.
 */
public final class Coded {

	static {
		Brotli4jLoader.ensureAvailability();
	}

	private Coded() {
	}

	public static byte[] encode(String coding, byte[] plain) {
		ByteArrayOutputStream target = new ByteArrayOutputStream();
		try (OutputStream encoder = switch (coding) {
			case "gzip" -> new GZIPOutputStream(target);
			case "deflate" -> new DeflaterOutputStream(target);
			case "br" -> new BrotliOutputStream(target, Encoder.Parameters.create(4));
			case "zstd" -> new ZstdOutputStream(target);
			default -> throw new IllegalArgumentException(coding);
		}) {
			encoder.write(plain);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		return target.toByteArray();
	}

	public static byte[] decode(String coding, byte[] encoded) {
		try (InputStream decoder = decoder(coding, encoded)) {
			return decoder.readAllBytes();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	static byte[] decodeStart(String coding, byte[] encoded) {
		ByteArrayOutputStream start = new ByteArrayOutputStream();
		try (InputStream decoder = decoder(coding, encoded)) {
			if (decoder instanceof BrotliInputStream brotli) {
				brotli.enableEagerOutput();
			}
			for (int next = decoder.read(); next >= 0; next = decoder.read()) {
				start.write(next);
			}
			return start.toByteArray();
		}
		catch (IOException cutShort) {
			return start.toByteArray();
		}
	}

	private static InputStream decoder(String coding, byte[] encoded) throws IOException {
		InputStream source = new ByteArrayInputStream(encoded);
		return (coding == null) ? source : switch (coding) {
			case "gzip" -> new GZIPInputStream(source);
			case "br" -> new BrotliInputStream(source);
			// Browsers refuse a larger window
			case "zstd" -> new ZstdInputStream(source).setLongMax(23);
			default -> throw new IllegalArgumentException(coding);
		};
	}

}
