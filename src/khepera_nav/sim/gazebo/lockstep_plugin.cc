// Steps a robot's physics and rays together, one control period for each request on an inherited socket.
//
//   request: left and right wheel rates
//   reply:   x, y, heading, whether it has ever touched, left and right wheel angles, and a distance for each ray
//
// All are native doubles. The first reply comes unasked, once the robot has settled on its wheels.

#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/Collision.hh>
#include <gazebo/physics/ContactManager.hh>
#include <gazebo/physics/Joint.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/MultiRayShape.hh>
#include <gazebo/physics/PhysicsEngine.hh>
#include <gazebo/physics/World.hh>
#include <gazebo/sensors/RaySensor.hh>
#include <gazebo/sensors/SensorsIface.hh>

namespace khepera_nav {

constexpr long kSettlingPeriods = 10;

[[noreturn]] void Fail(const std::string& cause) {
  std::cerr << "[Err] " << cause << std::endl;
  _exit(1);
}

class Lockstep : public gazebo::ModelPlugin {
 public:
  void Load(gazebo::physics::ModelPtr model, sdf::ElementPtr sdf) override {
    const char* socket = std::getenv("KHEPERA_NAV_SOCKET");
    if (!socket) Fail("this plugin works only under khepera-nav");
    socket_ = std::atoi(socket);
    model_ = model;
    floor_ = model->GetWorld()->ModelByName("floor");

    wheels_ = {model->GetJoint("left_wheel_joint"), model->GetJoint("right_wheel_joint")};
    for (const auto& wheel : wheels_) {
      if (!wheel) Fail("the model lacks a wheel joint");
      wheel->SetParam("fmax", 0, sdf->Get<double>("torque"));
    }
    for (auto ray = sdf->GetElement("ray"); ray; ray = ray->GetNextElement("ray")) {
      const auto name = ray->Get<std::string>();
      const auto sensor = std::dynamic_pointer_cast<gazebo::sensors::RaySensor>(gazebo::sensors::get_sensor(name));
      if (!sensor) Fail("the model lacks the ray sensor " + name);
      rays_.push_back(sensor->LaserShape());
    }

    const auto physics = model->GetWorld()->Physics();
    contacts_ = physics->GetContactManager();
    contacts_->SetNeverDropContacts(true);
    steps_in_period_ = std::lround(sdf->Get<double>("period") / physics->GetMaxStepSize());
    steps_left_ = kSettlingPeriods * steps_in_period_;
    connection_ = gazebo::event::Events::ConnectWorldUpdateEnd([this] { AfterStep(); });
  }

 private:
  // This runs in the physics thread, so the world stands still while it waits.
  void AfterStep() {
    has_touched_ = has_touched_ || IsTouching();
    if (--steps_left_ > 0) return;
    Reply();
    const auto rates = Request();
    for (size_t side = 0; side < wheels_.size(); ++side) wheels_[side]->SetParam("vel", 0, rates[side]);
    steps_left_ = steps_in_period_;
  }

  // Only the robot moves, so it is a party to every contact.
  bool IsTouching() const {
    for (unsigned index = 0; index < contacts_->GetContactCount(); ++index) {
      const auto* contact = contacts_->GetContact(index);
      if (contact->collision1->GetModel() != floor_ && contact->collision2->GetModel() != floor_) return true;
    }
    return false;
  }

  void Reply() const {
    const auto pose = model_->WorldPose();
    std::vector<double> reply{pose.Pos().X(), pose.Pos().Y(), pose.Rot().Yaw(), has_touched_ ? 1.0 : 0.0};
    for (const auto& wheel : wheels_) reply.push_back(wheel->Position(0));
    for (const auto& ray : rays_) {
      ray->Update();
      reply.push_back(ray->GetRange(0));
    }
    Transfer(reply, [this](char* at, size_t size) { return send(socket_, at, size, MSG_NOSIGNAL); });
  }

  std::array<double, 2> Request() const {
    std::array<double, 2> rates{};
    Transfer(rates, [this](char* at, size_t size) { return recv(socket_, at, size, 0); });
    return rates;
  }

  // When the other end has gone, however it went, the server ends too.
  template <typename Values, typename Move>
  static void Transfer(Values& values, Move move) {
    auto* at = reinterpret_cast<char*>(values.data());
    for (size_t left = values.size() * sizeof(double); left > 0;) {
      const ssize_t moved = move(at, left);
      if (moved < 0 && errno == EINTR) continue;
      if (moved <= 0) _exit(0);
      at += moved;
      left -= moved;
    }
  }

  int socket_ = -1;
  long steps_in_period_ = 0;
  long steps_left_ = 0;
  bool has_touched_ = false;
  gazebo::physics::ModelPtr model_;
  gazebo::physics::ModelPtr floor_;
  gazebo::physics::ContactManager* contacts_ = nullptr;
  std::array<gazebo::physics::JointPtr, 2> wheels_;
  std::vector<gazebo::physics::MultiRayShapePtr> rays_;
  gazebo::event::ConnectionPtr connection_;
};

GZ_REGISTER_MODEL_PLUGIN(Lockstep)

}  // namespace khepera_nav
