package io.apachemod.parity;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * The recording is what Debian's httpd answers. To record anew, copy
 * {@code target/answers.txt} over it.
 */
@Tag("interop")
class HttpdInteropTests {

	@Test
	void recordingIsWhatHttpdAnswers(@TempDir Path root) throws Exception {
		Files.setPosixFilePermissions(root, PosixFilePermissions.fromString("rwxr-xr-x"));
		int port;
		try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			port = free.getLocalPort();
		}
		String modules = Stream
			.of("mpm_event", "authz_core", "authz_host", "authz_user", "authz_groupfile", "access_compat", "authn_core",
					"authn_file", "auth_basic", "auth_digest", "ext_filter", "deflate", "filter", "substitute", "alias",
					"dir", "env", "expires", "headers", "mime", "rewrite", "setenvif", "negotiation", "autoindex",
					"include")
			.map("LoadModule %1$s_module /usr/lib/apache2/modules/mod_%1$s.so\n"::formatted)
			.collect(Collectors.joining());
		Path main = Files.writeString(root.resolve("httpd.conf"),
				modules + "Listen 127.0.0.1:" + port
						+ "\nUser www-data\nGroup www-data\nPidFile pid\nErrorLog errors\nTraceEnable Off\nInclude "
						+ Site.create(root) + "\n");
		Process httpd = new ProcessBuilder("timeout", "100", "/usr/sbin/apache2", "-d", root.toString(), "-f",
				main.toString(), "-DFOREGROUND")
			.redirectErrorStream(true)
			.start();
		try {
			await().until(() -> Files.exists(root.resolve("pid")) || !httpd.isAlive());
			assertThat(httpd.isAlive() ? "" : new String(httpd.getInputStream().readAllBytes(), StandardCharsets.UTF_8))
				.isEmpty();
			List<String> answers = new ArrayList<>();
			for (String request : Site.lines("requests.txt")) {
				answers.addAll(List.of(request, "\t" + Site.ask(port, request, root)));
			}
			Files.write(Path.of("target", "answers.txt"), answers);
			assertThat(answers).containsExactlyElementsOf(Site.lines("answers.txt"));
		}
		finally {
			httpd.destroy();
			httpd.waitFor();
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "deflate", "mime", "dir", "alias", "setenvif", "negotiation", "autoindex" })
	void debiansModuleFilesLoad(String module) {
		try (TestServer server = TestServer
			.start("apachemod.config-file: /etc/apache2/mods-available/" + module + ".conf")) {
			assertThat(server.get("/icons/blank.gif").status()).isEqualTo(module.equals("alias") ? 200 : 404);
		}
	}

}
