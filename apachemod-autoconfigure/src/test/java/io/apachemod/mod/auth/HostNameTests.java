package io.apachemod.mod.auth;

import java.net.InetAddress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class HostNameTests {

	@Test
	void slowLookupHoldsUpNoOtherAddress() throws Exception {
		// These two share a bin of a ConcurrentHashMap
		InetAddress slow = InetAddress.getByName("192.0.2.1");
		InetAddress other = InetAddress.getByName("192.1.2.0");
		String name = ClientRequirements.hostName(slow,
				(address) -> CompletableFuture.supplyAsync(() -> ClientRequirements.hostName(other, (same) -> "other"))
					.completeOnTimeout("held up", 10, TimeUnit.SECONDS)
					.join());
		assertThat(name).isEqualTo("other");
		assertThat(ClientRequirements.hostName(other, (same) -> "asked again")).isEqualTo("other");
	}

}
