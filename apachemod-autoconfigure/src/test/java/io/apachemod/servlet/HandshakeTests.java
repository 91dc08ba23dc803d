package io.apachemod.servlet;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Principal;

import jakarta.websocket.OnMessage;
import jakarta.websocket.Session;
import jakarta.websocket.server.ServerEndpoint;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.web.socket.server.standard.ServerEndpointExporter;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.EchoSocket;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Logins;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * The rules hold for the handshake of Spring's WebSockets, and of the container's own.
 */
@ParameterizedClass
@EnumSource(names = { "TOMCAT", "JETTY" })
class HandshakeTests {

	@TempDir
	static Path root;

	private static ConfServer conf;

	private static TestServer server;

	@Parameter
	WebStack stack;

	@BeforeParameterizedClassInvocation
	static void start(WebStack stack) {
		conf = ConfServer.start(stack, Wire.HTTP_1_1, root, "", Endpoints.class);
		conf.write("users", "ann:" + Logins.hash("pw"));
		server = conf.load("""
				CustomLog ${ROOT}/access-${PORT}.log "%U %>s %u"
				RewriteEngine On
				RewriteRule ^/to/(.*) /$1 [PT]
				Header always set X-Rule kept
				<LocationMatch "^/(socket|endpoint)">
				AuthType Basic
				AuthName sockets
				AuthUserFile ${ROOT}/users
				Require valid-user
				</LocationMatch>
				""");
	}

	@AfterParameterizedClassInvocation
	static void stop() {
		conf.close();
	}

	@ParameterizedTest
	@ValueSource(strings = { "/socket", "/endpoint", "/to/socket", "/to/endpoint" })
	void strangerIsRefused(String path) throws IOException {
		try (RawClient client = handshake(path, Logins.basic("ann", "wrong"))) {
			assertThat(client.read().status()).isEqualTo(401);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "/socket", "/endpoint", "/to/socket", "/to/endpoint" })
	void userConverses(String path) throws IOException {
		try (RawClient client = handshake(path, Logins.basic("ann", "pw"))) {
			RawClient.Answer answer = client.read();
			assertThat(answer.status()).isEqualTo(101);
			assertThat(answer.head()).contains("x-rule: kept").doesNotContain("content-encoding");
			// The text "ann", under a mask of zeros
			assertThat(client.send("\u0081\u0083\0\0\0\0ann").read(5)).isEqualTo("\u0081\u0003ann");
		}
		Eventually.holds(() -> assertThat(Files.readAllLines(root.resolve("access-" + server.port() + ".log")))
			.contains(path.replace("/to", "") + " 101 ann"));
	}

	private static RawClient handshake(String path, String authorization) throws IOException {
		return new RawClient(server).get(path, authorization, "Connection: Upgrade", "Upgrade: websocket",
				"Sec-WebSocket-Version: 13", "Sec-WebSocket-Key: AAECAwQFBgcICQoLDA0ODw==", "Accept-Encoding: gzip");
	}

	@Import(EchoSocket.class)
	static class Endpoints {

		@Bean
		ServerEndpointExporter endpoints() {
			ServerEndpointExporter endpoints = new ServerEndpointExporter();
			endpoints.setAnnotatedEndpointClasses(WhoAmI.class);
			return endpoints;
		}

	}

	@ServerEndpoint("/endpoint")
	public static class WhoAmI {

		@OnMessage
		public String answer(String message, Session session) {
			Principal user = session.getUserPrincipal();
			return (user != null) ? user.getName() : "nobody";
		}

	}

}
