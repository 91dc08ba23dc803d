package io.apachemod.mod.compress;

import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Locale;
import java.util.zip.CRC32;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;
import reactor.core.publisher.Flux;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Coded;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** However a body is cut up and flushed, the same bytes come out. */
class FragmentingPropertyTests {

	private static TestServer server;

	@BeforeContainer
	static void start() {
		server = TestServer.start("apachemod.filters.input: DEFLATE", CompressionApp.class,
				RequestBodyWireTests.Uploads.class);
	}

	@AfterContainer
	static void stop() {
		server.close();
	}

	@Property(seed = "3", tries = 150)
	void responses(@ForAll Coding coding, @ForAll @IntRange(max = 120_000) int size,
			@ForAll @IntRange(min = 1, max = 400) int pieces, @ForAll @IntRange(max = 30) int flushOneIn,
			@ForAll long seed) {
		Reply reply = server.get(
				"/raw?size=%d&piece=%d&flushOneIn=%d&seed=%d".formatted(size, 2 + size / pieces, flushOneIn, seed),
				"Accept-Encoding: " + coding);
		assertThat(reply.text()).isEqualTo(Bodies.text(size));
		Safeguards.check();
	}

	@Property(seed = "4", tries = 150)
	void requestBodies(@ForAll Coding coding, @ForAll @IntRange(min = 1, max = 60_000) int size,
			@ForAll @IntRange(min = 1, max = 400) int pieces, @ForAll long seed) {
		byte[] encoded = Coded.encode(coding.toString(), Bodies.bytes(size));
		assertThat(echo(coding.toString(), encoded, 1 + encoded.length / pieces, seed)).isEqualTo(Bodies.text(size));
		Safeguards.check();
	}

	@Property(seed = "5", tries = 40)
	void gzipMembersWithEveryHeaderFieldAndBareDeflate(@ForAll @IntRange(min = 1, max = 9) int most,
			@ForAll long seed) {
		byte[] member = Coded.encode("gzip", Bodies.bytes(300));
		ByteArrayOutputStream members = new ByteArrayOutputStream();
		members.writeBytes(
				new byte[] { 0x1f, (byte) 0x8b, 8, 4 | 8 | 16 | 2, 0, 0, 0, 0, 0, 3, 2, 0, 7, 7, 'n', 0, 'c', 0 });
		CRC32 ofHeader = new CRC32();
		ofHeader.update(members.toByteArray());
		members.writeBytes(new byte[] { (byte) ofHeader.getValue(), (byte) (ofHeader.getValue() >> 8) });
		members.write(member, 10, member.length - 10);
		members.writeBytes(member);
		assertThat(echo("gzip", members.toByteArray(), most, seed)).isEqualTo(Bodies.text(300).repeat(2));
		assertThat(echo("deflate", Arrays.copyOfRange(member, 10, member.length - 8), most, seed))
			.isEqualTo(Bodies.text(300));
		Safeguards.check();
	}

	private static String echo(String coding, byte[] encoded, int most, long seed) {
		return server.call("POST", "/echo", "Content-Encoding: " + coding)
			.body(Flux.fromIterable(Bodies.fragments(encoded, most, seed)))
			.send()
			.text();
	}

	enum Coding {

		GZIP, BR, ZSTD, DEFLATE;

		@Override
		public String toString() {
			return name().toLowerCase(Locale.ROOT);
		}

	}

}
