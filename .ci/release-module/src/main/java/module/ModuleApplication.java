package module;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Import;
import org.springframework.util.Assert;

/** Asks the module over HTTP, and fails unless it runs on the named server and answers rightly. */
@SpringBootConfiguration
@EnableAutoConfiguration
@Import(ReleasedModule.class)
public class ModuleApplication {

	public static void main(String[] args) throws Exception {
		try (ConfigurableApplicationContext context = SpringApplication.run(ModuleApplication.class)) {
			String server = ((WebServerApplicationContext) context).getWebServer().getClass().getSimpleName();
			Assert.state(server.startsWith(args[0]), () -> "It runs on " + server);
			URI site = URI.create("http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port"));
			expect(HttpRequest.newBuilder(site.resolve("/renamed")), "200 outer at /path");
			expect(HttpRequest.newBuilder(site.resolve("/moved")), "200 outer at /path");
			expect(HttpRequest.newBuilder(site.resolve("/shout")), "200 inner AT /SHOUT");
			expect(HttpRequest.newBuilder(site.resolve("/included")), "200 outer 200 AT /SHOUT");
			expect(HttpRequest.newBuilder(site.resolve("/closed")), "403");
			expect(HttpRequest.newBuilder(site.resolve("/quiet")).POST(BodyPublishers.ofString("HUSH")), "200 outer hush");
		}
	}

	private static void expect(HttpRequest.Builder request, String expected) throws Exception {
		HttpResponse<String> response = HttpClient.newBuilder()
			.proxy(HttpClient.Builder.NO_PROXY)
			.version(HttpClient.Version.HTTP_1_1)
			.build()
			.send(request.build(), BodyHandlers.ofString());
		String answer = response.statusCode() + ((response.statusCode() != 200) ? ""
				: " " + response.headers().firstValue("X-Stamp").orElse("") + " " + response.body());
		Assert.state(answer.equals(expected), () -> response.uri() + " gives '" + answer + "', not '" + expected + "'");
	}

}
