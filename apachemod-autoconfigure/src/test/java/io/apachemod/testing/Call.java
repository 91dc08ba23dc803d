package io.apachemod.testing;

import java.security.cert.X509Certificate;

import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpMethod;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.http.Http2SslContextSpec;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.client.HttpClient;
import reactor.netty.tcp.SslProvider;

/**
 * One request on a connection of its own. The client adds no headers of its own choosing,
 * and decodes nothing.
 */
public final class Call {

	private final HttpClient.RequestSender sender;

	private Publisher<byte[]> body;

	Call(Wire wire, String url, String method, String... headers) {
		HttpClient client = HttpClient.newConnection().headers((sent) -> {
			for (String line : headers) {
				sent.add(line.substring(0, line.indexOf(':')), line.substring(line.indexOf(':') + 1).trim());
			}
		});
		if (wire == Wire.HTTP_2_TLS) {
			X509Certificate trusted = TestCertificate.certificate();
			SslProvider.GenericSslContextSpec<?> tls = Http2SslContextSpec.forClient()
				.configure((builder) -> builder.trustManager(trusted));
			client = client.protocol(HttpProtocol.H2).secure((spec) -> spec.sslContext(tls));
		}
		this.sender = client.request(HttpMethod.valueOf(method)).uri(url);
	}

	public Call body(byte[] bytes) {
		return body(Mono.just(bytes));
	}

	/** A {@code Flux} is sent with no length. */
	public Call body(Publisher<byte[]> chunks) {
		this.body = chunks;
		return this;
	}

	/** Returns the whole reply. */
	public Reply send() {
		return open().awaitEnd();
	}

	/** Returns when the headers have come; the body goes on arriving. */
	public Reply open() {
		return start().awaitHeaders();
	}

	/** Returns at once. */
	public Reply start() {
		HttpClient.ResponseReceiver<?> receiver = (this.body == null) ? this.sender
				: this.sender.send((this.body instanceof Mono<byte[]> whole) ? whole.map(Unpooled::wrappedBuffer)
						: Flux.from(this.body).filter((chunk) -> chunk.length > 0).map(Unpooled::wrappedBuffer));
		return new Reply(receiver);
	}

}
