package shop;

import java.io.IOException;

import jakarta.websocket.OnMessage;
import jakarta.websocket.server.ServerEndpoint;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.socket.TextMessage;
import org.springframework.web.socket.WebSocketSession;
import org.springframework.web.socket.config.annotation.EnableWebSocket;
import org.springframework.web.socket.config.annotation.WebSocketConfigurer;
import org.springframework.web.socket.config.annotation.WebSocketHandlerRegistry;
import org.springframework.web.socket.handler.TextWebSocketHandler;
import org.springframework.web.socket.server.standard.ServerEndpointExporter;

/** A WebSocket of Spring's, and one of the container's. */
@Configuration(proxyBeanMethods = false)
@EnableWebSocket
class Sockets implements WebSocketConfigurer {

	@Override
	public void registerWebSocketHandlers(WebSocketHandlerRegistry registry) {
		registry.addHandler(new TextWebSocketHandler() {

			@Override
			protected void handleTextMessage(WebSocketSession session, TextMessage message) throws IOException {
				session.sendMessage(new TextMessage("got " + message.getPayload()));
			}

		}, "/socket", "/private/socket");
	}

	@Bean
	ServerEndpointExporter endpoints() {
		ServerEndpointExporter endpoints = new ServerEndpointExporter();
		endpoints.setAnnotatedEndpointClasses(Echo.class);
		return endpoints;
	}

	@ServerEndpoint("/endpoint")
	public static class Echo {

		@OnMessage
		public String answer(String message) {
			return "got " + message;
		}

	}

}
