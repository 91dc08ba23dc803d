package io.apachemod.support.internal.net;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;

import io.netty.util.NetUtil;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/** Netty's reading and writing of addresses is the second opinion. */
class IpAddressesTests {

	@ParameterizedTest
	@ValueSource(
			strings = { "10.0.0.1", "010.001.0.1", "255.255.255.255", "::", "::1", "[::1]", "1::", "1:2:3:4:5:6:7::",
					"::2:3:4:5:6:7:8", "2001:DB8::a", "::ffff:10.0.0.1", "0:0:0:0:0:ffff:10.0.0.1", "fe80::1%3" })
	void reads(String text) {
		assertThat(IpAddresses.parse(text)).isNotNull().isEqualTo(NetUtil.createInetAddressFromIpAddressString(text));
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "localhost", "1", "1.2.3", "1.2.3.", "1.2.3.4.5", "1.2.3.256", "1.2.3.+4",
			"1.2.3.0004", "1.2.3.\u0664", "[1.2.3.4]", "1.2.3.4:80", ":", ":::", "1:::2", "1::2::3", ":1::2", "1::2:",
			"12345::", "g::", "[::1", "::1]", "1:2:3:4:5:6:7", "1:2:3:4:5:6:7:8:9", "1:2:3:4::5:6:7:8", "1.2.3.4::",
			"::1.2.3.4:5", "1:2:3:4:5:6:7:1.2.3.4", "fe80::1%eth0", "fe80::1%", " ::1" })
	void refuses(String text) {
		assertThat(IpAddresses.parse(text)).isNull();
	}

	@Test
	void everyPatternOfZerosIsWrittenShortAndReadBack() throws UnknownHostException {
		for (int zeros = 0; zeros < 256; zeros++) {
			ByteBuffer bytes = ByteBuffer.allocate(16);
			for (int group = 0; group < 8; group++) {
				bytes.putChar(((zeros >> group & 1) == 1) ? 0 : (char) (0xabc << group));
			}
			InetAddress address = InetAddress.getByAddress(bytes.array());
			assertThat(IpAddresses.format(address)).isEqualTo(NetUtil.toAddressString(address));
			assertThat(IpAddresses.parse(IpAddresses.format(address))).isEqualTo(address);
			assertThat(IpAddresses.parse(address.getHostAddress())).isEqualTo(address);
		}
	}

}
