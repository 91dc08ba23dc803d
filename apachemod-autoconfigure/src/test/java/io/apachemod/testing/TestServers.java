package io.apachemod.testing;

import java.util.EnumMap;
import java.util.Map;

import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** One application on each wire, started on first use and stopped with the test class. */
public final class TestServers implements AfterAllCallback {

	private final Map<Wire, TestServer> servers = new EnumMap<>(Wire.class);

	private final String yaml;

	private final Class<?>[] sources;

	public TestServers(String yaml, Class<?>... sources) {
		this.yaml = yaml;
		this.sources = sources;
	}

	public TestServer on(Wire wire) {
		return this.servers.computeIfAbsent(wire, (absent) -> TestServer.start(wire, this.yaml, this.sources));
	}

	public TestServer plain() {
		return on(Wire.HTTP_1_1);
	}

	@Override
	public void afterAll(ExtensionContext context) {
		this.servers.values().forEach(TestServer::close);
		this.servers.clear();
	}

}
